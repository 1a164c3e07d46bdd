import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { consumer, pinned, tarball, unmeasured } from '../support/consumer.js';
import { until } from '../support/helpers.js';
import { freePort } from '../support/processes.js';

describe('the tutorial, followed with the packed library,', () => {
  const page = readFileSync('docs/tutorial.md', 'utf8');
  const { output, ...files } = Object.fromEntries(
    [...page.matchAll(/^```\w+ (\S+)\n(.*?)^```/gms)].map(([, name, text]) => [name, text]),
  );
  let app;
  const printedBy = (command, ...args) =>
    spawnSync(app.bin(command), args, { cwd: app.folder, encoding: 'utf8', env: unmeasured }).stdout;

  before(
    () =>
      (app = consumer(
        'tutorial',
        tarball(),
        'typescript',
        ...['express', 'tsx', '@types/node', '@types/express'].map(pinned),
      )),
  );
  beforeEach(() => Object.entries(files).forEach(([name, text]) => app.write(name, text)));

  it('compiles, and has sound wiring', () => {
    expect(app.run(app.bin('tsc'))).to.equal('');
    expect(page).to.include(app.run(app.bin('beanbus'), 'check', 'app.ts').trim());
  });

  it('catches the two mistakes that it suggests', () => {
    app.write('app.ts', files['app.ts'].replace('[User, Store,', '[Store, User,'));
    expect(printedBy('tsc')).to.include('deps are in the wrong order');
    app.write('app.ts', files['app.ts'].replace("registerScoped('request', Notes", 'registerApplication(Notes'));
    expect(printedBy('beanbus', 'check', 'app.ts')).to.include('Notes (application) outlives User (request)');
  });

  it('serves two users, and prints what it says', async () => {
    const port = await freePort();
    const options = { cwd: app.folder, env: { ...unmeasured, PORT: port }, stdio: ['ignore', 'pipe', 'inherit'] };
    const service = spawn(process.execPath, ['--import=tsx', 'main.ts'], options);
    const closed = once(service, 'close');
    let printed = '';
    service.stdout.on('data', (text) => (printed += text));
    const ask = async (user, init) =>
      (await fetch(`http://127.0.0.1:${port}/notes`, { headers: { 'x-user': user }, ...init })).text();
    try {
      await until(() => printed, 60_000);
      expect([await ask('ann', { method: 'POST', body: 'buy tea' }), await ask('ann'), await ask('bo')]).to.eql([
        'Created',
        '["buy tea"]',
        '[]',
      ]);
    } finally {
      service.kill('SIGINT');
    }
    expect([(await closed)[0], printed]).to.eql([0, output]);
  });

  it('passes its test', () => expect(app.run(app.bin('tsx'), '--test', 'app.test.ts')).to.match(/pass 1$/m));
});
