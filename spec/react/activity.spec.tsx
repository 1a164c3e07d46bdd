/** @jsxRuntime automatic */
import { defineModule, token } from 'beanbus';
import { ModuleScope, useBean, useContainer, useEvent, useOwnedBean, useStream } from 'beanbus/react';
import { expect } from 'chai';
import * as React from 'react';
import sinon from 'sinon';
import { useScreen } from '../support/dom.js';
import { deferred, makeContainer } from '../support/helpers.js';

const { Activity } = React;

(Activity ? describe : describe.skip)('React hooks under Activity', () => {
  const [Name, N] = [token('Name'), token('N')];
  let c, count, dispose, handler;
  beforeEach(() => ([c, count, dispose, handler] = [makeContainer(), 0, sinon.spy(), sinon.spy()]));
  const { show, step } = useScreen(() => c);
  /** Shows one element in each mode in turn, so that only the hooks can make it render again. */
  async function through(ui, ...modes) {
    let text;
    for (const mode of modes) text = await show(<Activity mode={mode}>{ui}</Activity>);
    return text;
  }
  const Show = () => useBean(Name);
  const Listener = (options) => void useEvent(N, handler, options);
  const Value = () => `${useStream(N)}`;
  const module = defineModule({
    name: 'm',
    register: (m) => m.registerSingleton(Name, () => `m${++count}`, { dispose }),
  });

  it('useBean shows a bean that was refreshed while hidden', async () => {
    const ui = <Show />;
    c.registerObject(Name, 'a');
    await through(ui, 'visible', 'hidden');
    await step(() => c.refreshObject(Name, 'b'));
    expect(await through(ui, 'visible')).to.equal('b');
  });

  for (const modes of [['hidden'], ['hidden', 'visible', 'hidden']]) {
    it(`useOwnedBean makes one, and ends it on removal after being ${modes.join(', ')}`, async () => {
      const Owner = () => useOwnedBean(Name);
      c.registerDependent(Name, async () => ++count, { dispose });
      await through(<Owner />, ...modes);
      const before = dispose.callCount;
      await show(null);
      expect([count, before, dispose.callCount]).to.eql([1, 0, 1]);
    });
  }

  it('useEvent hears only while shown', async () => {
    const ui = <Listener />;
    for (const [i, mode] of ['hidden', 'visible', 'hidden', 'visible', 'hidden'].entries()) {
      await through(ui, mode);
      c.events.fire(N, i);
    }
    await show(null);
    expect([handler.args, c.events.hasSubscribers(N)]).to.eql([[[1], [3]], false]);
  });

  it('useEvent with unsubscribeAfterFire hears once, however often it is shown', async () => {
    const ui = <Listener unsubscribeAfterFire />;
    for (const n of [1, 2]) {
      await through(ui, 'visible', 'hidden', 'visible');
      c.events.fire(N, n);
    }
    await through(<Listener unsubscribeAfterFire qualifier="other" />, 'visible');
    c.events.fire(N, 3, { qualifier: 'other' });
    expect(handler.args).to.eql([[1], [3]]);
  });

  it('useStream catches up when shown, and follows from there', async () => {
    const ui = <Value />;
    await through(ui, 'visible');
    await step(() => c.streams.fire(N, 1));
    await through(ui, 'hidden');
    await step(() => c.streams.fire(N, 2));
    expect([await through(ui, 'visible'), await step(() => c.streams.fire(N, 3))]).to.eql(['2', '3']);
  });

  it('useStream catches up when shown, after a render in which its value stayed the same', async () => {
    await through(<Value />, 'visible');
    const ui = <Value />;
    await through(ui, 'visible', 'hidden');
    await step(() => c.streams.fire(N, 2));
    expect(await through(ui, 'visible')).to.equal('2');
  });

  it('ModuleScope keeps its module while hidden, and ends it on removal from there', async () => {
    const ui = <ModuleScope module={module} children={<Show />} />;
    expect([await through(ui, 'visible', 'hidden', 'visible'), dispose.callCount]).to.eql(['m1', 0]);
    await through(ui, 'hidden');
    await show(null);
    expect(dispose.callCount).to.equal(1);
  });

  it('ModuleScope renders its children when the load finishes while hidden', async () => {
    const gate = deferred();
    const ui = <ModuleScope module={() => gate.promise} loading="loading" children={<p children={<Show />} />} />;
    await through(ui, 'hidden');
    expect(await step(() => gate.resolve(module))).to.equal('m1');
  });

  it('ModuleScope gives its hooks the new container after a reset while hidden', async () => {
    const Direct = () => useContainer().get(Name);
    const ui = (
      <ModuleScope module={module}>
        <Show />
        <Direct />
        <Listener />
      </ModuleScope>
    );
    await through(ui, 'visible', 'hidden');
    await step(() => c.reset());
    expect([await through(ui, 'visible'), c.events.fire(N, 1)]).to.eql(['m2m2', 1]);
  });
});
