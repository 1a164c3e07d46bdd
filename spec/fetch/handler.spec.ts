import { InvalidArgumentError, ReadyTimeoutError } from 'beanbus';
import { withRequestContext } from 'beanbus/fetch';
import { requestContext } from 'beanbus/http';
import { expect } from 'chai';
import { Hono } from 'hono';
import sinon from 'sinon';
import {
  deferred,
  failing,
  logging,
  makeContainer,
  makeServerContainer,
  never,
  rejection,
  reported,
  thrown,
  tick,
} from '../support/helpers.js';

describe('withRequestContext', () => {
  let container, log, Job, warnings;
  const request = (init?, user = 'ann') => new Request('http://127.0.0.1/', { headers: { 'x-user': user }, ...init });
  const sessionId = async (incoming) => incoming.headers.get('x-user');
  const bytes = (text) => new TextEncoder().encode(text);
  const wrap = (handler, options = {}) =>
    withRequestContext(container, (...args) => (container.get(Job), handler(...args)), { sessionId, ...options });
  const streaming = (source) => wrap(() => new Response(new ReadableStream(source, { highWaterMark: 0 })));
  const endless = {
    pull: (controller) => controller.enqueue(bytes('x')),
    cancel: () => tick().then(() => void log.push(`cancel ${container.get(Job).constructor.name}`)),
  };
  const settled = () => tick().then(tick).then(tick);

  beforeEach(() => {
    Job = logging('job', (log = []));
    warnings = [];
    container = makeServerContainer({ onWarning: ({ code }) => warnings.push(code) }).registerScoped('request', Job);
  });

  it('pulls each body in its own context, which ends with the body', async () => {
    const handle = wrap(() => {
      let left = 4;
      const pull = async (controller) => {
        await tick();
        if (left-- > 0) controller.enqueue(bytes(container.findContext('session').id));
        else controller.close();
      };
      return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }));
    });
    const responses = await Promise.all(['a', 'b'].map((user) => handle(request({}, user))));
    expect(log).to.eql([]);
    expect(await Promise.all(responses.map((response) => response.text()))).to.eql(['aaaa', 'bbbb']);
    expect(log).to.eql(['end job', 'end job']);
  });

  it('ends the context of a string before anyone reads it', async () => {
    const response = await wrap(() => new Response('hello', { status: 201, statusText: 'Made' }))(request());
    expect(log).to.eql(['end job']);
    expect([response.status, response.statusText, await response.text()]).to.eql([201, 'Made', 'hello']);
  });

  it('keeps immutable headers', async () => {
    const response = await wrap(() => fetch('data:text/csv,a'))(request());
    expect([response.headers.get('content-type'), await response.text()]).to.eql(['text/csv', 'a']);
  });

  for (const given of [Response.redirect('http://127.0.0.1/next'), Response.error(), undefined]) {
    it(`passes on ${given?.status} as it is, having no body`, async () => {
      expect(await wrap(() => given)(request())).to.equal(given);
      expect(log).to.eql(['end job']);
    });
  }

  it('passes on this and every argument, and gives waitUntil the ending', async () => {
    const handler = sinon.stub().returns(new Response(null));
    const worker = { fetch: withRequestContext(container, handler) };
    const args = [request(), {}, { waitUntil: sinon.spy() }];
    await worker.fetch(...args);
    expect(handler.calledOn(worker) && handler.calledWithExactly(...args)).to.equal(true);
    await args[2].waitUntil.firstCall.firstArg;
  });

  it('ends the context when the handler fails', async () => {
    expect((await rejection(wrap(failing('broke'))(request()))).message).to.equal('broke');
    expect(log).to.eql(['end job']);
  });

  it('ends the context when the body fails', async () => {
    const response = await streaming({ pull: failing('broke') })(request());
    expect((await rejection(response.text())).message).to.equal('broke');
    expect(log).to.eql(['end job']);
  });

  it('cancels the source with its beans', async () => {
    await (await streaming(endless)(request())).body.cancel();
    expect(log).to.eql(['cancel job', 'end job']);
  });

  it('cancels the body of HEAD', async () => {
    expect((await streaming(endless)(request({ method: 'HEAD' }))).body).to.equal(null);
    await settled();
    expect(log).to.eql(['cancel job', 'end job']);
  });

  it('cancels the body when the request is aborted', async () => {
    const client = new AbortController();
    const response = await streaming(endless)(request({ signal: client.signal }));
    client.abort(new Error('left'));
    expect((await rejection(response.text())).message).to.equal('left');
    await settled();
    expect(log).to.eql(['cancel job', 'end job']);
  });

  it('keeps the beans of an aborted request until its handler settles', async () => {
    const gate = deferred();
    const answer = wrap(() => gate.promise)(request({ signal: AbortSignal.abort() }));
    await settled();
    expect(log).to.eql([]);
    gate.resolve(new Response(new ReadableStream(endless)));
    await answer;
    await settled();
    expect(log).to.eql(['cancel job', 'end job']);
  });

  describe('as time passes', () => {
    let clock;
    beforeEach(() => void (clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] })));

    it('fails a body that nobody begins to read', async () => {
      const response = await streaming(endless)(request());
      await clock.tickAsync(30_001);
      await rejection(response.text(), ReadyTimeoutError);
      await settled();
      expect(log).to.eql(['cancel job', 'end job']);
    });

    it('leaves a slow reader alone', async () => {
      const reader = (await streaming(endless)(request())).body.getReader();
      await reader.read();
      await clock.tickAsync(60_000);
      expect([(await reader.read()).done, log]).to.eql([false, []]);
    });

    it('reports a source that never finishes cancelling, and ends its beans', async () => {
      void (await streaming({ ...endless, cancel: never })(request())).body.cancel();
      await clock.tickAsync(10_000);
      expect([reported().map(({ code }) => code), log]).to.eql([['READY_TIMEOUT'], ['end job']]);
    });

    it('has a later request end idle sessions on workerd', async () => {
      const real = Object.getOwnPropertyDescriptor(globalThis, 'navigator');
      Object.defineProperty(globalThis, 'navigator', {
        value: { userAgent: 'Cloudflare-Workers' },
        configurable: true,
      });
      const handle = wrap(() => new Response(null), { idleTimeout: 100 });
      if (real) Object.defineProperty(globalThis, 'navigator', real);
      else delete globalThis.navigator;
      for (const user of ['a', 'b', 'c']) await handle(request({}, user)).then(() => clock.tickAsync(60));
      expect(['a', 'b', 'c'].filter((id) => container.findContext('session', id))).to.eql(['b', 'c']);
    });
  });

  it('answers although the handler has destroyed its session', async () => {
    const signOut = () =>
      container
        .findContext('session')
        .destroy()
        .then(() => new Response('bye'));
    expect(await (await wrap(signOut)(request())).text()).to.equal('bye');
  });

  it('keeps to maxSessions', async () => {
    const handle = wrap(() => new Response(null), { maxSessions: 1 });
    for (const user of ['a', 'b']) await handle(request({}, user));
    expect(['a', 'b'].filter((id) => container.findContext('session', id))).to.eql(['b']);
  });

  it('joins an outer wrapper', async () => {
    await wrap(wrap(() => new Response('hello')))(request());
    expect([log, warnings]).to.eql([['end job'], []]);
  });

  it('does not join the context of another request that carries the same Request', async () => {
    const shared = request();
    const handle = streaming(endless);
    const first = await handle(shared);
    const other = container.openContext('request');
    await (await other.run(() => handle(shared))).body.cancel();
    expect(log).to.eql(['cancel job', 'end job']);
    await first.body.cancel();
  });

  it('warns that the limits of an inner wrapper do not apply', async () => {
    await wrap(wrap(() => new Response('hello'), { maxSessions: 1 }))(request());
    expect([log, warnings]).to.eql([['end job'], ['REQUEST_CONTEXTS_DIFFER']]);
  });

  it('opens another context, and warns, if an inner wrapper names another session', async () => {
    const inner = wrap(() => new Response(container.findContext('session').id), { sessionId: () => 'bob' });
    expect(await (await wrap(inner)(request())).text()).to.equal('bob');
    expect(warnings).to.eql(['REQUEST_CONTEXTS_DIFFER']);
  });

  it('refuses bad arguments, and a container without storage', async () => {
    thrown(() => withRequestContext(container, new Hono()), InvalidArgumentError);
    thrown(() => wrap(never, { waitForHandler: 1 }), InvalidArgumentError);
    thrown(() => withRequestContext(makeContainer(), never), InvalidArgumentError);
    await rejection(wrap(never, { sessionId: () => ({}) })(request()), InvalidArgumentError);
  });

  it('is what requestContext points to, given a Hono context', async () => {
    const app = new Hono().use(requestContext(container, { sessionId })).onError((error, c) => c.text(error.message));
    expect(await (await app.request('/')).text()).to.include(
      "withRequestContext(container, app.fetch) from 'beanbus/fetch'",
    );
  });
});
