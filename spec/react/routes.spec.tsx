/** @jsxRuntime automatic */
import { defineModule, token } from 'beanbus';
import { useBean } from 'beanbus/react';
import { moduleRoutes } from 'beanbus/react-router';
import { expect } from 'chai';
import { createMemoryRouter, Outlet, RouterProvider, useOutletContext, useRouteError } from 'react-router';
import sinon from 'sinon';
import { useScreen } from '../support/dom.js';
import { deferred, failing, makeContainer, reported } from '../support/helpers.js';

describe('What a module route renders', () => {
  const Name = token('Name');
  let c, count, ended;
  beforeEach(() => {
    [c, count, ended] = [makeContainer().registerObject(Name, 'app'), 0, []];
    // The router warns of a route that has both forms, or no fallback.
    sinon.stub(console, 'warn');
  });
  const { show, step } = useScreen(() => c);
  const dispose = (it) => ended.push(it);
  const module = defineModule({
    name: 'm',
    register: (m) => m.registerSingleton(Name, () => `m${++count}`, { dispose }),
  });
  const Show = () => useBean(Name);
  const Sorry = () => `${useBean(Name)}: ${useRouteError().message}`;
  const future = { v7_partialHydration: true };

  async function visit(route) {
    const router = createMemoryRouter(moduleRoutes([{ path: '/', ...route }]), { future });
    await show(<RouterProvider router={router} />);
    return await step(() => {});
  }

  /** The router logs what its boundaries catch. */
  async function visitFailing(route) {
    const text = await visit(route);
    console.error.resetHistory();
    return text;
  }

  it('is its Component rather than its element', async () => {
    expect(await visit({ module, Component: Show, element: 'element' })).to.equal('m1');
  });

  for (const element of [undefined, null, false]) {
    it(`is its child, with the outlet's context, if its element is ${element}`, async () => {
      const Child = () => `${useOutletContext()} ${useBean(Name)}`;
      const children = [{ module, element, children: [{ index: true, element: <Child /> }] }];
      expect(await visit({ element: <Outlet context="passed" />, children })).to.equal('passed m1');
    });
  }

  const boundaries = {
    errorElement: { errorElement: <Sorry /> },
    'ErrorBoundary, rather than errorElement,': { ErrorBoundary: Sorry, errorElement: 'element' },
  };
  for (const [name, boundary] of Object.entries(boundaries)) {
    it(`its ${name} sees the module after a loader fails`, async () => {
      expect(await visitFailing({ module, loader: failing('no data'), ...boundary })).to.equal('m1: no data');
    });

    it(`its ${name} sees the module, loaded afresh, after a render fails`, async () => {
      const text = await visitFailing({ module, Component: failing('no view'), ...boundary });
      expect([text, ended]).to.eql(['m2: no view', ['m1']]);
    });

    it(`its ${name} shows a failure of the module, without another load`, async () => {
      const broken = sinon.stub().rejects(new Error('no module'));
      expect([await visitFailing({ module: broken, ...boundary }), broken.callCount]).to.eql(['app: no module', 1]);
    });
  }

  it("its boundary shows a loader's failure if the module fails too, which is reported", async () => {
    const route = { module: failing('no module'), loader: failing('no data'), ErrorBoundary: Sorry };
    expect([await visitFailing(route), reported().map(String)]).to.eql(['app: no data', ['Error: no module']]);
  });

  it("leaves a failure to its parent's boundary if it has none", async () => {
    const children = [{ index: true, module, loader: failing('no data') }];
    expect(await visitFailing({ ErrorBoundary: Sorry, children })).to.equal('app: no data');
  });

  const fallbacks = {
    hydrateFallbackElement: { hydrateFallbackElement: <Show /> },
    'HydrateFallback, rather than hydrateFallbackElement,': {
      HydrateFallback: Show,
      hydrateFallbackElement: 'element',
    },
  };
  for (const [name, fallback] of Object.entries(fallbacks)) {
    it(`its ${name} sees the module, and hands it on to the element`, async () => {
      const gate = deferred();
      const route = { module, loader: () => gate.promise, Component: () => `${useBean(Name)}!`, ...fallback };
      expect([await visit(route), await step(() => gate.resolve(null)), ended]).to.eql(['m1', 'm1!', []]);
    });
  }
});
