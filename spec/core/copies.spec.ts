import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as ours from 'beanbus';
import { expect } from 'chai';
import { build } from 'esbuild';
import sinon from 'sinon';
import { makeContainer, rejection, thrown } from '../support/helpers.js';

/** Another copy of the library, with whatever `extra` adds to its exports. */
async function copy(name, extra = '') {
  const outfile = resolve('.samples/copies', `${name}.mjs`);
  mkdirSync('.samples/copies', { recursive: true });
  const stdin = { contents: `export * from './lib/index.ts'; ${extra}`, loader: 'ts', resolveDir: '.' };
  await build({ stdin, outfile, bundle: true, minify: true, format: 'esm', target: 'node20', external: ['rxjs'] });
  return import(pathToFileURL(outfile).href);
}

describe('with a second copy of beanbus', () => {
  let theirs, c;
  before(async () => {
    theirs = await copy(
      'second',
      `import * as b from './lib/index.ts';
      export class Base {
        @b.Inject(b.optional(String)) text;
        count = b.inject(Number);
        @b.PostConstruct start() { this.started = true; }
      }
      @b.ApplicationScoped export class Whole extends Base { @b.Observes(Boolean) #hear(flag) { this.heard = flag; } }`,
    );
  });
  beforeEach(() => (c = makeContainer().registerObject(String, 'tea').registerObject(Number, 2)));

  it("a class has its base's annotations, and the other's inject works", () => {
    @ours.Dependent
    class Derived extends theirs.Base {}
    expect({ ...c.register(Derived).get(Derived) }).to.eql({ text: 'tea', count: 2, started: true });
  });

  it("the other's annotated class registers", () => {
    c.register(theirs.Whole).events.fire(Boolean, true);
    expect(c.get(theirs.Whole)).to.include({ text: 'tea', started: true, heard: true });
  });

  it("the other's tokens, deps and modules work", async () => {
    const Both = theirs.token('Both');
    const deps = [theirs.all(String), ours.optional(theirs.forward(() => theirs.named(Number, 'none')))];
    const register = (m) => m.registerSingleton(Both, { useFactory: (...values) => values, deps });
    const module = ours.defineModule({ name: 'ours', imports: [theirs.defineModule({ name: 'theirs', register })] });
    await c.load(module);
    expect([c.get(Both), (await theirs.validate(module)).problems]).to.eql([[['tea'], undefined], []]);
  });

  it("the other's ANY, Startup and Shutdown match", async () => {
    const heard = [];
    c.events.subscribe(Number, (n) => heard.push(n), { qualifier: theirs.ANY });
    for (const key of [theirs.Startup, theirs.Shutdown]) c.events.subscribe(key, (it) => heard.push(it instanceof key));
    c.events.fire(Number, 7, { qualifier: 'eu' });
    await c.start();
    await c.close();
    expect(heard).to.eql([7, true, true]);
  });

  it("an error is an instance of the other's classes for it, and of no others", () => {
    class Mine extends ours.BeanNotFoundError {}
    const error = thrown(() => c.get(Boolean));
    const types = [theirs.BeanbusError, theirs.BeanNotFoundError, theirs.DuplicateBeanError, Mine];
    expect(types.map((type) => error instanceof type)).to.eql([true, true, false, false]);
    expect(types.map((type) => new Mine('', '') instanceof type)).to.eql([true, true, false, true]);
    expect([null, 'text', new Error()].some((value) => value instanceof ours.BeanbusError)).to.equal(false);
  });

  it("the other's container is refused by name where its insides are needed", async () => {
    const { message } = await rejection(ours.validate(new theirs.Container()), ours.InvalidArgumentError);
    expect(message).to.match(/second copy of beanbus, at \S+second\.mjs, and this one is at \S+copies\.ts/);
  });

  it('a token of a copy that is too old to mark it is refused by name', () => {
    class NamedToken {}
    expect(thrown(() => c.get(new NamedToken())).message).to.include('a second, older copy of beanbus');
  });

  const uses = {
    registers: (ddi) => ddi.registerObject(String, ''),
    subscribes: (ddi) => ddi.events.subscribe(String, () => {}),
    fires: (ddi) => ddi.streams.fire(String, ''),
    asks: (ddi) => thrown(() => ddi.get(String)),
  };
  for (const [does, use] of Object.entries(uses)) {
    it(`a warning names both when the second ddi ${does}`, async () => {
      globalThis[Symbol.for('beanbus.containers')].delete('ddi');
      const [first, second] = [await copy(`first-${does}`), await copy(`second-${does}`)];
      const warn = sinon.stub(console, 'warn');
      use(first.ddi);
      expect(warn.args).to.eql([]);
      use(second.ddi);
      second.ddi.events.fire(String, '');
      expect(warn.callCount).to.equal(1);
      expect(warn.args[0][0]).to.match(new RegExp(`First: \\S+first-${does}.mjs\\s+Second: \\S+second-${does}.mjs`));
      await Promise.all([first.ddi.close(), second.ddi.close()]);
    });
  }

  it('a warning names both when they have open containers of one name', async () => {
    const warn = sinon.stub(console, 'warn');
    await ours.Container.named('twin').close();
    const open = [theirs.Container.named('twin')];
    expect(warn.args).to.eql([]);
    open.push(ours.Container.named('twin'));
    expect(warn.args[0][0]).to.include('its Container.named("twin") shares no beans');
    await Promise.all(open.map((each) => each.close()));
  });
});
