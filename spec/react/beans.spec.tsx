/** @jsxRuntime automatic */
import { all, instance, named, optional, proxy, token } from 'beanbus';
import { useBean, useOwnedBean } from 'beanbus/react';
import { expect } from 'chai';
import * as React from 'react';
import { startTransition, useEffect, useLayoutEffect, useState } from 'react';
import sinon from 'sinon';
import { useScreen } from '../support/dom.js';
import { deferred, failing, makeContainer, never, reported, tick } from '../support/helpers.js';

// These specs also run on older versions of React, which lack both.
const { Activity } = React;
const use =
  React.use ??
  ((promise) => {
    throw promise;
  });
const itWithActivity = Activity ? it : it.skip;
const [Name, Model] = [token('Name'), token('Model')];
const Show = ({ dep = Name }) => String(useBean(dep));
let c, made;
const model = (_, label = 'm') => made[made.push({ label: `${label}${made.length}`, ends: 0 }) - 1];
const dispose = (it) => it.ends++;
const ends = () => made.map((it) => it.ends);

/** Fails if its bean has ended in a render, an effect or a clean-up. */
function Owner({ args, children }) {
  const bean = useOwnedBean(Model, { args });
  const check = () => void expect(bean.ends, 'an ended bean was held').to.equal(0);
  check();
  useLayoutEffect(() => (check(), check));
  useEffect(() => (check(), check));
  return (
    <>
      [{bean.label}
      {children}]
    </>
  );
}

describe('React hooks for beans', () => {
  beforeEach(() => ([c, made] = [makeContainer(), []]));
  const { show, step, click } = useScreen(() => c);

  describe('useBean', () => {
    it('takes any dep, and follows registrations that come later', async () => {
      const Handle = () => useBean(instance(Name)).get();
      c.registerObject(Name, 'a');
      const ui = [all(Name), optional(named(Name, 1)), proxy(Name)].map((dep, i) => <Show key={i} dep={dep} />);
      expect(
        await show(
          <>
            {ui}
            <Handle />
          </>,
        ),
      ).to.equal('aundefinedaa');
      expect(await step(() => c.registerObject(Name, 'b', { qualifier: 1 }))).to.equal('a,bbaa');
    });

    it('follows a bean that is refreshed, decorated, hidden, replaced or destroyed', async () => {
      c.registerObject(Name, 'a');
      expect([
        await show(<Show />),
        await step(() => c.refreshObject(Name, 'b')),
        await step(() => c.addDecorator(Name, [(it) => `${it}!`])),
        await step(() => c.pushLayer().registerObject(Name, 'c')),
        await step(() => c.popLayer()),
        await step(() => c.registerObject(Name, 'd', { onConflict: 'replace' })),
        await step(() => c.destroy(Name)),
      ]).to.eql(['a', 'b', 'b!', 'c', 'b!', 'd', 'BeanNotFoundError']);
    });

    it('suspends while its scope is being disposed, and then gets a new instance', async () => {
      const gate = deferred();
      let count = 0;
      c.registerSession(Name, () => ++count, { dispose: () => gate.promise });
      expect([await show(<Show />), await step(() => void c.disposeScope('session')), await step(gate.resolve)]).to.eql(
        ['1', 'suspended', '2'],
      );
    });

    it('does not render again, or look up again, for a change to another bean', async () => {
      const aroundGet = sinon.spy((it) => ({ it }));
      const Counted = sinon.spy(() => useBean(Name).it);
      c.registerObject(Name, 'a', { interceptors: [{ aroundGet }] });
      await show(<Counted />);
      const renders = Counted.callCount;
      await step(() => c.registerObject(Model, 1).destroy(Model));
      expect([Counted.callCount, aroundGet.callCount]).to.eql([renders, 1]);
    });

    it('suspends while the bean is pending, through a replacement too', async () => {
      const gates = [deferred(), deferred()];
      c.registerApplication(Name, () => gates[0].promise);
      expect(await show(<Show />)).to.equal('suspended');
      expect(await step(() => c.registerObject(Name, gates[1].promise, { onConflict: 'replace' }))).to.equal(
        'suspended',
      );
      expect(await step(() => gates.forEach((gate, i) => gate.resolve(`gate ${i}`)))).to.equal('gate 1');
    });

    it('throws a failure to the boundary, and tries again when that is reset', async () => {
      const factory = sinon.stub().resolves('up').onFirstCall().rejects();
      c.registerApplication(Name, factory);
      expect([await show([1, 2, 3].map((key) => <Show key={key} />)), factory.callCount]).to.eql([
        'BeanCreationError',
        1,
      ]);
      await new Promise((resolve) => setTimeout(resolve, 1));
      expect(await click()).to.equal('upupup');
    });
  });

  describe('useOwnedBean', () => {
    it('makes one for each component, keeps it through renders, and ends it on unmount', async () => {
      c.registerDependent(Model, model, { dispose });
      const two = () => (
        <>
          <Owner />
          <Owner />
        </>
      );
      expect([await show(two()), await show(two()), ends()]).to.eql(['[m0][m1]', '[m0][m1]', [0, 0]]);
      await show(null);
      expect(ends()).to.eql([1, 1]);
    });

    it('makes another for other args', async () => {
      c.registerDependent(Model, model, { dispose });
      const labels = [
        await show(<Owner args={['a']} />),
        await show(<Owner args={['a']} />),
        await show(<Owner args={['b']} />),
      ];
      expect([labels, ends()]).to.eql([
        ['[a0]', '[a0]', '[b1]'],
        [1, 0],
      ]);
    });

    it('gives siblings separate asynchronous ones, each made once', async () => {
      c.registerDependent(Model, async () => model(), { dispose });
      await show(
        <>
          <Owner />
          <Owner />
          <Owner />
        </>,
      );
      expect([await step(tick), ends()]).to.eql(['[m0][m1][m2]', [0, 0, 0]]);
    });

    it('starts those of siblings together', async () => {
      const gate = deferred();
      c.registerDependent(Model, () => ((bean) => gate.promise.then(() => bean))(model()), { dispose });
      await show([1, 2, 3].map((key) => <Owner key={key} />));
      expect([made.length, (await step(gate.resolve)).match(/m\d/g).sort()]).to.eql([3, ['m0', 'm1', 'm2']]);
    });

    it('finds an asynchronous one again whose args are literals or another owned bean', async () => {
      c.registerDependent(Name, () => new Date()).registerDependent(Model, async () => model(), { dispose });
      const Chained = () => useOwnedBean(Model, { args: [useOwnedBean(Name), { id: [1] }] }).label;
      expect(await show(<Chained />)).to.match(/^m\d$/);
    });

    it('stops a component that asks with other args on every retry', async () => {
      c.registerDependent(Model, async () => model(), { dispose });
      const Restless = () => useOwnedBean(Model, { args: [() => {}] }).label;
      expect(await show(<Restless />)).to.equal('LimitExceededError');
    });

    it('keeps one while its render waits for a slower one', async () => {
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
      const gate = deferred();
      c.registerDependent(Model, async () => model(), { dispose }).registerApplication(Name, () => gate.promise);
      await show(
        <Owner>
          <Show />
        </Owner>,
      );
      await clock.tickAsync(20_000);
      expect(ends()).not.to.include(1);
      expect(await step(() => gate.resolve('!'))).to.match(/m\d!/);
    });

    itWithActivity('follows a change while Activity hides it', async () => {
      const memoised = <Owner />;
      c.registerSession(Model, model, { dispose });
      for (const mode of ['visible', 'hidden']) await show(<Activity mode={mode}>{memoised}</Activity>);
      await step(() => c.disposeScope('session'));
      expect(await show(<Activity mode="visible">{memoised}</Activity>)).to.equal('[m1]');
    });

    it('keeps it while Suspense hides the component, and ends it on removal from there', async () => {
      const Wait = ({ on }) => on && use(on);
      const ui = (on) => (
        <React.Suspense fallback="hidden">
          <Owner>
            <Wait on={on} />
          </Owner>
        </React.Suspense>
      );
      c.registerDependent(Model, model, { dispose });
      const seen = [await show(ui()), await show(ui(never())), await show(ui()), await show(ui(never()))];
      expect([seen.map((text) => text.endsWith('hidden')), ends()]).to.eql([[false, true, false, true], [0]]);
      await show(null);
      expect(ends()).to.eql([1]);
    });

    itWithActivity('keeps it while Suspense or Activity hides the component', async () => {
      const Wait = ({ on }) => on && use(on);
      const ui = (mode, on) => (
        <Activity mode={mode}>
          <Owner>
            <Wait on={on} />
          </Owner>
        </Activity>
      );
      c.registerDependent(Model, model, { dispose });
      for (const next of [ui('visible'), ui('visible', never()), ui('hidden'), ui('visible')]) await show(next);
      expect([await step(tick), ends()]).to.eql(['[m0]', [0]]);
      await show(ui('hidden'));
      await show(null);
      expect(ends()).to.eql([1]);
    });

    it('ends those of a transition that React abandons', async () => {
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
      const forever = never();
      const Stuck = () => use(forever);
      let go;
      const App = () => {
        const [page, setPage] = useState('home');
        go = setPage;
        return page === 'slow' ? (
          <Owner>
            <Stuck />
          </Owner>
        ) : (
          page
        );
      };
      c.registerDependent(Model, model, { dispose });
      await show(<App />);
      expect([await step(() => startTransition(() => go('slow'))), await step(() => go('other'))]).to.eql([
        'home',
        'other',
      ]);
      await clock.tickAsync(5000);
      expect(new Set(ends())).to.eql(new Set([1]));
    });

    it('ends one that is still pending when the container closes, and reports a failure to end', async () => {
      const gate = deferred();
      c.registerDependent(Model, () => gate.promise.then(model), { dispose }).registerDependent(Name, () => 'n', {
        dispose: failing('stuck'),
      });
      await show(<Show />);
      await show(<Owner />);
      await show(null);
      await step(() => Promise.all([c.close(), gate.resolve()]));
      expect([ends(), reported().map(String)]).to.eql([[1], ['Error: stuck']]);
    });
  });
});
