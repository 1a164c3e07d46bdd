import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { until } from '../support/helpers.js';
import { freePort, launch } from '../support/processes.js';

const address = (port) => `hostname: '127.0.0.1', port: ${port}`;

/** For each runtime: the file that serves the app, its text, and the arguments that come before its name. */
const starters = {
  node: (port) => ['serve.js', `import app, { serve } from './app.js'; serve({ ...app, ${address(port)} });`],
  bun: (port) => [
    'serve.js',
    `import app from './app.js';
    Bun.serve({ ...app, ${address(port)}, websocket: { open: (socket) => socket.send('hello'), message() {} } });`,
  ],
  deno: (port) => [
    'serve.js',
    `import app from './app.js'; Deno.serve({ ${address(port)}, onListen() {} }, app.fetch);`,
    'run',
    '--allow-net=127.0.0.1',
  ],
  workerd: (port) => [
    'serve.capnp',
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "app", worker = (
        modules = [(name = "app.js", esModule = embed "app.js")],
        compatibilityDate = "2025-09-01",
        compatibilityFlags = ["nodejs_compat", "enable_request_signal"],
      ))],
      sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "app")],
    );`,
    'serve',
  ],
};

/** The tests of fixtures/fetch-app.js on one runtime. `install` gives a project that has it and beanbus. */
export function servesFetch(runtime, install) {
  let server, url;
  const ask = (path, user = 'ann', init = {}) => fetch(url + path, { headers: { 'x-user': user }, ...init });
  const state = async () => (await ask('/state', '')).json();

  before(async () => {
    const app = install();
    const port = await freePort();
    const adapter = runtime === 'node' ? `export { serve } from '@hono/node-server';` : '';
    buildSync({
      stdin: {
        contents: readFileSync('spec/integration/fixtures/fetch-app.js', 'utf8') + adapter,
        resolveDir: app.folder,
      },
      nodePaths: [resolve('node_modules')],
      outfile: join(app.folder, 'app.js'),
      bundle: true,
      format: 'esm',
      platform: runtime === 'node' ? 'node' : 'browser',
      external: ['node:async_hooks'],
    });
    const [file, text, ...args] = starters[runtime](port);
    app.write(file, text);
    server = launch(app.bin(runtime), [...args, join(app.folder, file)], {
      DENO_NO_UPDATE_CHECK: '1',
      DO_NOT_TRACK: '1',
    });
    url = `http://127.0.0.1:${port}`;
    await until(() => state().catch(() => false));
  });

  after(() => void server?.child.kill());

  afterEach('no request bean is left, and nothing has failed', async () => {
    await until(async () => (await state()).open === 0);
    expect((await state()).errors).to.eql([]);
  });

  for (const path of ['/pulled', '/written']) {
    it(`keeps concurrent users apart in the stream of ${path}`, async () => {
      const users = Array.from({ length: 20 }, (_, index) => `user${index};`);
      const bodies = await Promise.all(users.map(async (user) => (await ask(path, user)).text()));
      expect(bodies).to.eql(users.map((user) => user.repeat(3)));
    });
  }

  it('keeps the length and type of a string', async () => {
    const response = await ask('/text', 'ann', { headers: { 'x-user': 'ann', 'accept-encoding': 'identity' } });
    expect([await response.text(), response.headers.get('content-length')]).to.eql(['ann', '3']);
    expect(response.headers.get('content-type')).to.match(/^text\/plain/);
  });

  it('keeps the status and each cookie', async () => {
    const response = await ask('/cookies');
    expect([response.status, response.headers.getSetCookie(), await response.text()]).to.eql([
      201,
      ['a=1', 'b=2'],
      'ann',
    ]);
  });

  it('ends the context of a response with no body', async () => expect((await ask('/empty')).status).to.equal(204));

  it('ends the context on HEAD', async () =>
    expect((await ask('/endless', 'ann', { method: 'HEAD' })).status).to.equal(200));

  it('ends the context when the client leaves', async () => {
    const reader = (await ask('/endless')).body.getReader();
    await reader.read();
    expect((await state()).open).to.equal(1);
    await reader.cancel();
  });

  it('ends the context when the client leaves before the handler answers', async () => {
    const client = get(`${url}/late`, { headers: { 'x-user': 'ann' } }).on('error', () => {});
    await until(async () => (await state()).open === 1);
    client.destroy();
  });

  it('ends the context when the body fails', async () => {
    const read = ask('/broken').then((response) => response.text());
    // Some servers end such a response as if it were whole.
    expect(await read.catch(() => 'ann')).to.match(/^ann/);
  });

  it('ends an idle session', async () => {
    await (await ask('/text', 'idle')).text();
    const { sessionsEnded } = await state();
    await until(async () => (await ask('/empty', 'busy'), (await state()).sessionsEnded > sessionsEnded));
  });

  if (runtime === 'node') return;

  it('upgrades to a WebSocket', async () => {
    const key = Buffer.alloc(16).toString('base64');
    const headers = {
      connection: 'Upgrade',
      upgrade: 'websocket',
      'sec-websocket-version': 13,
      'sec-websocket-key': key,
    };
    const [, socket, head] = await once(get(`${url}/socket`, { headers }), 'upgrade');
    expect(String(head.length > 0 ? head : await once(socket, 'data'))).to.include('hello');
    socket.destroy();
  });
}
