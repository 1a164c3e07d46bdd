/** @jsxRuntime automatic */
import { token } from 'beanbus';
import { useEvent, useStream } from 'beanbus/react';
import { expect } from 'chai';
import { startTransition, useLayoutEffect, useState } from 'react';
import sinon from 'sinon';
import { useScreen } from '../support/dom.js';
import { failing, makeContainer, thrown } from '../support/helpers.js';

describe('React hooks for the bus', () => {
  const N = token('N');
  let c, log;
  beforeEach(() => ([c, log] = [makeContainer(), []]));
  const { show, step } = useScreen(() => c);
  const Listener = ({ handler, ...options }) => void useEvent(N, handler, options);
  const Value = (options) => `${useStream(N, options)} `;

  it('uses the latest handler, filter and onError without resubscribing', async () => {
    await show(<Listener handler={failing('first')} />);
    thrown(() => c.events.fire(N, 1));
    const subscribe = sinon.spy(c.events, 'subscribe');
    await show(
      <Listener handler={failing('second')} filter={(n) => n > 1} onError={(error) => log.push(error.message)} />,
    );
    expect([c.events.fire(N, 1), c.events.fire(N, 2), log, subscribe.callCount]).to.eql([0, 1, ['second'], 0]);
  });

  it('follows a new qualifier, and unsubscribes on unmount', async () => {
    for (const qualifier of [1, 2]) await show(<Listener handler={() => {}} qualifier={qualifier} />);
    expect([1, 2].map((qualifier) => c.events.fire(N, 0, { qualifier }))).to.eql([0, 1]);
    await show(null);
    expect(c.events.hasSubscribers(N, { qualifier: 2 })).to.equal(false);
  });

  it("shows a stream's latest value, through a close and a reset", async () => {
    const fire = (n) => step(() => c.streams.fire(N, n, { qualifier: 'eu' }));
    await fire(1);
    const seen = [
      await show(<Value qualifier="eu" />),
      await fire(2),
      await step(() => c.streams.close(N, { qualifier: 'eu' })),
    ];
    seen.push(await fire(3), await step(() => c.reset()), await fire(4), await step(() => c.close()));
    expect(seen.join('')).to.equal('1 2 undefined 3 undefined 4 undefined ');
  });

  it('does not tear when a value arrives in the middle of a concurrent render', async () => {
    let reveal;
    const Committed = () => {
      const value = useStream(N);
      useLayoutEffect(() => void log.push(value), [value]);
    };
    const Interruption = () => void (c.streams.getValue(N) === 1 && c.streams.fire(N, 2));
    const App = () => {
      const [shown, setShown] = useState(false);
      reveal = () => startTransition(() => setShown(true));
      return (
        shown && (
          <>
            <Committed />
            <Interruption />
            <Committed />
          </>
        )
      );
    };
    c.streams.fire(N, 1);
    await show(<App />);
    await step(reveal);
    expect(new Set(log)).to.eql(new Set([2]));
  });
});
