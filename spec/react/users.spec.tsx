/** @jsxRuntime automatic */
import { createRequire } from 'node:module';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { defineModule, instance, token } from 'beanbus';
import { BeanProvider, ModuleScope, useBean, useOwnedBean } from 'beanbus/react';
import { expect } from 'chai';
import { Suspense } from 'react';
import * as Server from 'react-dom/server';
import sinon from 'sinon';
import { deferred, isCollected, makeServerContainer, tick } from '../support/helpers.js';

const renderers = {
  renderToPipeableStream(page) {
    const html = new PassThrough();
    const { pipe } = Server.renderToPipeableStream(page, { onAllReady: () => pipe(html), onError() {} });
    return text(html);
  },
  async renderToReadableStream(page) {
    // Before React 19.2, the build for Node has no web streams.
    const build = Server.version.startsWith('18.') ? 'react-dom/server.browser' : 'react-dom/server.edge';
    const render = Server.renderToReadableStream ?? createRequire(import.meta.url)(build).renderToReadableStream;
    const stream = await render(page, { onError() {} });
    await stream.allReady;
    return await new Response(stream).text();
  },
};

for (const [name, renderer] of Object.entries(renderers)) {
  describe(`React's ${name} for several users of one container`, () => {
    const [User, Orders, Model, Slow] = ['User', 'Orders', 'Model', 'Slow'].map(token);
    const USERS = ['ann', 'bob', 'cy'];
    let c, ended;
    beforeEach(() => {
      // React warns that other renderers have used the same context in this process.
      sinon.stub(console, 'error');
      ended = [];
      c = makeServerContainer()
        .registerSession(User, { provided: true })
        .registerScoped('request', Slow, () => tick().then(() => ''));
      for (const id of USERS) c.openContext('session', { id }).provide(User, id);
    });
    afterEach(() => c.close());

    const dispose = (it) => ended.push(it);
    const Show = ({ dep }) => `${useBean(dep)};`;
    const Wait = () => useBean(Slow);
    const open = (user, options) => c.findContext('session', user).openContext('request', options);
    const render = async (ui) => {
      const html = await renderer(
        <BeanProvider container={c}>
          <main>
            <Suspense fallback="failed">{ui}</Suspense>
            <Wait />
          </main>
        </BeanProvider>,
      );
      return html.replaceAll(/<[^>]*>/g, '');
    };
    /** The request stays open, as it does while its response is being sent. */
    const serve = (user, ui) => open(user).run(() => render(ui));
    const orders = {
      'one after another': async (ui) => [await serve('ann', ui), await serve('bob', ui), await serve('cy', ui)],
      'at once': (ui) => Promise.all(USERS.map((user) => serve(user, ui))),
    };

    for (const [order, serveAll] of Object.entries(orders)) {
      it(`gives each their own session, request and dependent beans, ${order}`, async () => {
        const useFactory = async (user) => user;
        c.registerScoped('request', Orders, { useFactory, deps: [User] });
        c.registerDependent(Model, { useFactory, deps: [User] });
        expect(await serveAll([User, Orders, Model].map((dep, i) => <Show key={i} dep={dep} />))).to.eql(
          USERS.map((user) => `${user};`.repeat(3)),
        );
      });

      it(`keeps a failure to the user who had it, ${order}`, async () => {
        const useFactory = async (user) => (user === 'ann' ? Promise.reject(new Error('no')) : user);
        c.registerScoped('request', Orders, { useFactory, deps: [User] });
        expect(await serveAll(<Show dep={Orders} />)).to.eql(['failed', 'bob;', 'cy;']);
      });

      it(`keeps them apart on a server that defines window, ${order}`, async () => {
        globalThis.window = {};
        try {
          expect(await serveAll(<Show dep={User} />)).to.eql(['ann;', 'bob;', 'cy;']);
        } finally {
          delete globalThis.window;
        }
      });
    }

    it("stays in its own context when another user's code resumes it", async () => {
      const waiting = [];
      let loaded = false;
      const Late = () => {
        // oxlint-disable-next-line unicorn/no-thenable
        if (!loaded) throw { then: (resume) => waiting.push(resume) };
        return `${useBean(User)} ${useBean(instance(User)).get()}`;
      };
      const page = serve('ann', <Late />);
      for (let i = 0; i < 10; i++) await tick();
      loaded = true;
      open('bob').run(() => waiting.forEach((resume) => resume()));
      expect(await page).to.equal('ann ann');
    });

    it('gives each page its own dependents outside any context', async () => {
      let count = 0;
      c.registerObject(Slow, '', { onConflict: 'replace' }).registerDependent(Model, async () => ++count);
      const Part = () => useOwnedBean(Model);
      const first = await render(<Part />);
      await render(<Show dep={Model} />);
      expect([first, ...(await Promise.all([render(<Part />), render(<Part />)]))]).to.eql(['1', '3', '4']);
    });

    it("ends a page's dependents with its context, before the beans that they use", async () => {
      c.registerScoped('request', Orders, { useFactory: (user) => `${user}'s`, deps: [User], dispose });
      c.registerDependent(Model, { useFactory: (it) => `${it} model`, deps: [Orders], dispose });
      const onEnd = sinon.spy();
      const requests = [open('ann', { onEnd }), open('bob')];
      for (const request of requests) await request.run(() => render(<Show dep={Model} />));
      await requests[0].destroy();
      expect([ended, onEnd.callCount]).to.eql([["ann's model", "ann's"], 1]);
    });

    it('ends the dependents of a render that outlives its context', async () => {
      const gate = deferred();
      c.registerObject(Slow, '', { onConflict: 'replace' }).registerObject(Orders, gate.promise);
      c.registerDependent(Model, () => 'model', { dispose });
      const Late = () => useBean(Orders) + useOwnedBean(Model);
      const request = open('ann');
      const page = request.run(() => render(<Late />));
      await request.destroy();
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true });
      gate.resolve('late ');
      expect([await page, ended]).to.eql(['late model', []]);
      await clock.tickAsync(5000);
      expect(ended).to.eql(['model']);
    });

    it("keeps nothing of a request's once it has ended", async () => {
      let reference;
      c.registerScoped('request', Orders, () => (reference = new WeakRef({})).deref());
      c.registerDependent(Model, { useFactory: (it) => ({ it }), deps: [Orders] });
      await (async () => {
        await using request = open('ann');
        await request.run(() => render([Orders, Model].map((dep, i) => <Show key={i} dep={dep} />)));
      })();
      // React holds on to its latest render.
      await serve('bob', null);
      expect(await isCollected(reference)).to.equal(true);
    });

    it('loads no module of a scope', async () => {
      const register = sinon.spy();
      const scope = <ModuleScope module={defineModule({ name: 'm', register })} loading={<Show dep={User} />} />;
      expect([await orders['at once'](scope), register.callCount]).to.eql([['ann;', 'bob;', 'cy;'], 0]);
    });
  });
}
