/** @jsxRuntime automatic */
import { defineModule, InvalidArgumentError, token } from 'beanbus';
import { ModuleScope, useBean, useOwnedBean } from 'beanbus/react';
import { moduleRoutes } from 'beanbus/react-router';
import { expect } from 'chai';
import { createMemoryRouter, Outlet, RouterProvider } from 'react-router';
import sinon from 'sinon';
import { useScreen } from '../support/dom.js';
import { deferred, failing, makeContainer, reported, thrown } from '../support/helpers.js';

describe('React modules', () => {
  const [Outer, Inner, Part] = ['Outer', 'Inner', 'Part'].map(token);
  let c, log, count;
  beforeEach(() => ([c, log, count] = [makeContainer(), [], 0]));
  const { show, step, click } = useScreen(() => c);
  const dispose = (name) => log.push(`-${name}`);
  const making = (name) => (log.push(`+${name}${++count}`), name + count);
  const providing = (key, useFactory, deps) =>
    defineModule({ name: key.name, register: (m) => m.registerSingleton(key, { useFactory, deps, dispose }) });
  const outer = providing(Outer, () => making('o'));
  const inner = providing(Inner, (parent) => making(`${parent}i`), [Outer]);
  const Show = ({ dep = Outer }) => `[${useBean(dep)}]`;

  it('gives sibling scopes of one module separate beans, made and ended once', async () => {
    expect(
      await show(
        [1, 2].map((key) => (
          <ModuleScope key={key} module={outer}>
            <Show />
          </ModuleScope>
        )),
      ),
    ).to.equal('[o1][o2]');
    await show(null);
    expect([log, c.isRegistered(Outer)]).to.eql([['+o1', '+o2', '-o1', '-o2'], false]);
  });

  it("ends a component's dependents before the beans of its scope", async () => {
    const parts = defineModule({
      name: 'parts',
      imports: [outer],
      register: (m) => m.registerDependent(Part, { useFactory: () => 'part', deps: [Outer], dispose }),
    });
    const Owner = () => useOwnedBean(Part);
    await show(
      <ModuleScope module={parts}>
        <Owner />
      </ModuleScope>,
    );
    await show(null);
    expect(log).to.eql(['+o1', '-part', '-o1']);
  });

  it('leaks nothing when left during a slow import or load, and entered again at once', async () => {
    const gate = deferred();
    const slow = providing(Outer, () => gate.promise.then(() => making('s')));
    const scope = (module) => (
      <ModuleScope module={module} loading="loading">
        <Show />
      </ModuleScope>
    );
    const seen = [
      await show(scope(() => gate.promise.then(() => outer))),
      await show(scope(slow)),
      await show(null),
      await show(scope(slow)),
    ];
    expect([...seen, await step(gate.resolve), log]).to.eql([
      'loading',
      'loading',
      '',
      'loading',
      '[s2]',
      ['+s1', '+s2', '-s1'],
    ]);
  });

  it('shows the error of a failed load, and tries again', async () => {
    const flaky = providing(Outer, sinon.stub().returns('up').onFirstCall().throws());
    const error = (failure, retry) => <button onClick={retry}>{failure.name}</button>;
    expect([
      await show(
        <ModuleScope module={flaky} error={error}>
          <Show />
        </ModuleScope>,
      ),
      await click(),
    ]).to.eql(['BeanCreationError', '[up]']);
  });

  it('shows a plain error, or else throws to the boundary', async () => {
    expect([
      await show(<ModuleScope module={inner} error="sorry" />),
      await show(<ModuleScope module={undefined} />),
    ]).to.eql(['sorry', 'InvalidArgumentError']);
  });

  it('loads afresh after a reset of its container', async () => {
    expect([
      await show(
        <ModuleScope module={outer}>
          <Show />
        </ModuleScope>,
      ),
      await step(() => c.reset()),
    ]).to.eql(['[o1]', '[o2]']);
  });

  it('reports a failure to end', async () => {
    await show(
      <ModuleScope
        module={defineModule({ name: 'm', register: (m) => m.registerObject(Outer, 1, { dispose: failing('stuck') }) })}
      />,
    );
    await show(null);
    expect(reported().map(String)).to.eql(['Error: stuck']);
  });

  it("loads a route's module on entry, within its parent's, and ends it on leaving", async () => {
    const children = [
      { path: 'a', module: async () => ({ default: inner }), element: <Show dep={Inner} /> },
      { path: 'b', module: inner, children: [{ index: true, element: <Show dep={Inner} /> }] },
      { path: 'c', module: inner, Component: () => <Show dep={Inner} /> },
    ];
    const router = createMemoryRouter(
      moduleRoutes([
        { path: '/', element: 'home' },
        {
          path: 'shop',
          module: outer,
          element: (
            <>
              <Show />
              <Outlet />
            </>
          ),
          children,
        },
      ]),
    );
    const seen = [await show(<RouterProvider router={router} />)];
    for (const path of ['/shop/a', '/shop/b', '/shop/c', '/'])
      seen.push(await step(() => router.navigate(path)).then(() => step(() => {})));
    expect(seen).to.eql(['home', '[o1][o1i2]', '[o1][o1i3]', '[o1][o1i4]', 'home']);
    expect(log.filter((step) => step[0] === '-')).to.eql(['-o1i2', '-o1i3', '-o1i4', '-o1']);
  });

  it('refuses routes that it cannot scope', () => {
    for (const routes of [undefined, [null], [{ module: outer, lazy() {} }]])
      thrown(() => moduleRoutes(routes), InvalidArgumentError);
  });
});
