import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { appOf, project, tsconfig } from './support.js';

const bean = (name, rest = '', id = name) => `/** @ApplicationScoped */ export class ${name} ${rest} { id = '${id}'; }`;

describe('generating for a project', function () {
  this.timeout(60_000);

  describe('finds a type', () => {
    it('through barrels, renames, namespace imports and import types', async () => {
      const app = project({
        'db/db.ts': `export interface Db { id: string }\n${bean('SqlDb', 'implements Db')}`,
        'db/index.ts': `export type { Db as Database } from './db.js';`,
        'index.ts': `export * from './db/index.js'; export * as storage from './db/db.js';`,
        'app.ts': appOf(
          `import type { Database as Store, storage } from './index.js'; import type * as all from './index.js';`,
          `a: Store, b: all.Database, c: storage.SqlDb, d: import('./db/db.js').Db`,
          '[a.id, new Set([a, b, c, d]).size]',
        ),
      });
      expect(await app.result()).to.eql(['SqlDb', 1]);
    });

    it('that is exported by default, with no name, or under another', async () => {
      const app = project({
        'named.ts': `/** @Dependent */ export default class Named { id = 1; }`,
        'no-name.ts': `/** @Dependent */ export default class { id = 2; }`,
        'later.ts': `/** @Dependent */ class Later { id = 3; }\nexport default Later;`,
        'renamed.ts': `/** @Dependent */ class Inner { id = 4; }\nexport { Inner as "not a name" };`,
        'made.ts': `export type Five = 5;\n/** @Produces */ export default function (): Five { return 5; }`,
        'face.ts': `export default interface Face { id: number }\n/** @Produces */ export const face = (): Face => ({ id: 6 });`,
        'app.ts': appOf(
          `import type A from './named.js'; import type B from './no-name.js'; import type C from './later.js';
           import type { "not a name" as D } from './renamed.js'; import type { Five } from './made.js'; import type F from './face.js';`,
          'a: A, b: B, c: C, d: D, e: Five, f: F',
          '[a.id, b.id, c.id, d.id, e, f.id]',
        ),
      });
      expect(await app.result()).to.eql([1, 2, 3, 4, 5, 6]);
    });

    it('through a path alias', async () => {
      const app = project({
        'tsconfig.json': tsconfig({ paths: { '@/*': ['./src/*'] } }),
        'src/deep/db.ts': bean('Db'),
        'src/app.ts': appOf(`import type { Db } from '@/deep/db.js';`, 'db: Db', 'db.id'),
      });
      expect(await app.result()).to.equal('Db');
    });

    it('among others of its name and shape', async () => {
      const app = project({
        'a.ts': `export interface Face { id: string }\n${bean('Db', 'implements Face', 'a')}`,
        'b.ts': `export interface Face { id: string }\n${bean('Db', 'implements Face', 'b')}`,
        'app.ts': appOf(
          `import type * as a from './a.js'; import type * as b from './b.js';`,
          'w: b.Db, x: a.Db, y: b.Face, z: a.Face',
          '[w.id, x.id, y.id, z.id]',
        ),
      });
      expect(await app.result()).to.eql(['b', 'a', 'b', 'a']);
    });

    it('that is one of two aliases of string, or an enum', async () => {
      const head = `export type Url = string; export type Name = string; export declare enum Level { Low }
        /** @Produces */ export const url = (): Url => 'url';
        /** @Produces */ export const name = function (): Name { return 'name'; };
        /** @Produces */ export const level = (): Level => 0;`;
      expect(await project({ 'app.ts': appOf(head, 'a: Name, b: Url, c: Level', '[a, b, c]') }).result()).to.eql([
        'name',
        'url',
        0,
      ]);
    });

    it('by its type arguments, however they are spelt', async () => {
      const head = `export interface Store<T, Id = string> { id: string; held?: [T, Id] }
        export class Order {} export class User {}
        ${bean('A', 'implements Store<Order>')} ${bean('B', 'implements Store<User, number>')}
        ${bean('C', `implements Store<Array<Order | "it's" | null>>`)}
        ${bean('D', 'implements Store<{ a: User, b?: (x: Order) => void }, readonly [1, -2]>')}
        ${bean('E', 'implements Store<Store<keyof Order>, typeof Order>')}`;
      const parameters = `a: Store<Order, string>, b: Store<User, number>, c: Store<(null | 'it\\'s' | Order)[]>,
        d: Store<{ a: User; /* why */ b?: (x: Order) => void; }, readonly [1, -2]>, e: Store<Store<keyof Order, string>, typeof Order>`;
      const app = project({ 'app.ts': appOf(head, parameters, `[a, b, c, d, e].map(({ id }) => id).join('')`) });
      expect(await app.result()).to.equal('ABCDE');
    });

    it('among the supertypes of its supertypes', async () => {
      const head = `export interface Reader<T> { id: string; read?: T } export interface Closer { id: string }
        export interface Store<T> extends Reader<T[]> {} export type Both<T> = Store<T> & Closer;
        export abstract class Base<T> implements Both<T> { abstract id: string }
        ${bean('Sql', 'extends Base<Date>')}`;
      const app = project({
        'app.ts': appOf(head, 'a: Reader<Date[]>, b: Closer, c: Base<Date>', '[a.id, b.id, c.id]'),
      });
      expect(await app.result()).to.eql(['Sql', 'Sql', 'Sql']);
    });

    it('in a namespace, in a declaration file, or among the globals', async () => {
      const app = project({
        'types.d.ts': 'export interface Typed { id: string }',
        'global.d.ts': 'interface Ambient { id: string }',
        'date.ts': bean('Date', '', 'ours'),
        'app.ts': appOf(
          `import type { Typed } from './types.js'; import type { Date as Ours } from './date.js';
           export declare namespace Shop.Inner { interface Till { id: string } }
           ${bean('All', 'implements Typed, Ambient, Shop.Inner.Till')}
           /** @Produces */ export const epoch = (): Date => new Date(0);
           /** @Produces */ export const sizes = (): Map<string, Date> => new Map();`,
          'a: Typed, b: Ambient, c: Shop.Inner.Till, d: Date, e: Ours, f: Map<string, Date>',
          '[a.id, b.id, c.id, d.getTime(), e.id, f.size]',
        ),
      });
      expect(await app.result()).to.eql(['All', 'All', 'All', 0, 'ours', 0]);
    });

    it('in files that import each other', async () => {
      const app = project({
        'a.ts': `import { B } from './b.js'; /** @ApplicationScoped */ export class A { b; constructor(b: () => B) { this.b = () => b() instanceof B; } }`,
        'b.ts': `import { A } from './a.js'; /** @ApplicationScoped */ export class B { a; constructor(a: A) { this.a = a instanceof A; } }`,
        'app.ts': appOf(
          `import type { A } from './a.js'; import type { B } from './b.js';`,
          'a: A, b: B',
          '[a.b(), b.a]',
        ),
      });
      expect(await app.result()).to.eql([true, true]);
    });
  });

  describe('reads a constructor', () => {
    it('that is inherited from a generic base, with its tags', async () => {
      const head = `export interface Store<T> { id: string; held?: T } export class Order {}
        /** @Dependent @Named old */ export class Archive implements Store<Order> { id = 'archive'; }
        export abstract class Base<S, L> { id; constructor(/** @Named old */ store: S, all: L) { this.id = [store, all]; } }
        export abstract class Middle<T> extends Base<Store<T>, Store<T>[]> {}
        /** @Dependent */ export class Orders extends Middle<Order> {}`;
      const app = project({ 'app.ts': appOf(head, 'orders: Orders', 'JSON.stringify(orders.id)') });
      expect(await app.result()).to.equal('[{"id":"archive"},[{"id":"archive"}]]');
    });

    it("that a package's base class declares, with its tags", async () => {
      const head = `import { Base, type Db } from 'base';
        /** @Dependent */ export class Main implements Db { id = 'main'; }
        /** @Dependent @Named replica */ export class Replica implements Db { id = 'replica'; }
        /** @Dependent */ export class Reports extends Base {}`;
      const app = project({
        'node_modules/base/package.json': { main: 'index.js' },
        'node_modules/base/index.js': 'exports.Base = class { constructor(db) { this.db = db; } };',
        'node_modules/base/index.d.ts': `export interface Db { id: string }
          /** @Singelton */ export class Base { db: Db; constructor(/** @Named replica */ db: Db); }`,
        'app.ts': appOf(head, 'reports: Reports', 'reports.db.id'),
      });
      expect(await app.result()).to.equal('replica');
    });

    it('of an abstract class only if a bean extends it', async () => {
      const base = `/** @Intercepted logged */ export abstract class Base {
        constructor(/** @Named replica */ _db: Date) {}
        /** @Observes */ on(_event: Error) {}
      }`;
      expect(await project({ 'base.ts': base }).problems()).to.eql([]);
    });

    it('that is behind a mixin', async () => {
      const head = `${bean('Db')} export class Base { db; constructor(db: Db) { this.db = db; } }
        const Dated = <T extends new (...args: any[]) => object>(base: T) => class extends base { at = 1; };
        /** @Dependent */ export class Mixed extends Dated(Base) {}`;
      expect(await project({ 'app.ts': appOf(head, 'base: Base', 'base.db.id') }).result()).to.equal('Db');
    });

    it('that the standard library declares', async () => {
      const head = `${bean('Cache', 'extends Map<string, number>')} ${bean('Failure', 'extends Error')}`;
      const app = project({ 'app.ts': appOf(head, 'a: Map<string, number>, b: Failure', '[a.size, b.message]') });
      expect(await app.result()).to.eql([0, '']);
    });

    it('with optional parameters, of which only some can be beans', async () => {
      const head = `export class Clock { id = 'default'; } /** @Produces */ export const clock = (): Clock => ({ id: 'bean' });
        export interface Absent { id: string } interface Hidden { id: string }`;
      const parameters = `a: Absent | undefined, b: number | undefined, none: Hidden[], c = 3, d = new Clock(), e: Clock | null = null,
        f?: Hidden, g?: () => Absent, { id }: Clock = new Clock(), h: Absent[] = [{ id: '' }], i = 'last'`;
      const app = project({ 'app.ts': appOf(head, parameters, '[a, b, none, c, d.id, e?.id, f, g, id, h, i]') });
      expect(await app.result()).to.eql([
        undefined,
        undefined,
        [],
        3,
        'bean',
        'bean',
        undefined,
        undefined,
        'bean',
        [{ id: '' }],
        'last',
      ]);
    });

    it('with a list, in the order of paths and positions, whatever the names', async () => {
      const app = project({
        'b.ts': `import type { Check } from './app.js'; ${bean('Z', 'implements Check')}\n/** @Dependent @Named n */ export class Y implements Check { id = 'Y'; }`,
        'a/z.ts': `import type { Check } from '../app.js'; ${bean('X', 'implements Check')}`,
        'app.ts': appOf(
          'export interface Check { id: string }',
          'a: Check[], b: readonly Check[], c: ReadonlyArray<Check>',
          `[a, b, c].map((all) => all.map(({ id }) => id).join(''))`,
        ),
      });
      expect(await app.result()).to.eql(['XZY', 'XZY', 'XZY']);
    });

    it('that chooses by @Named and @Primary', async () => {
      const tagged = (tags, name, face) =>
        `/** @Dependent ${tags} */ export class ${name} implements ${face} { id = '${name}'; }`;
      const head = `export interface One { id: string } export interface Two { id: string } export interface Three { id: string }
        ${tagged('', 'A', 'One')} ${tagged('@Primary', 'B', 'One')}
        ${tagged('@Named c @Primary', 'C', 'Two, Three')} ${tagged('@Named d', 'D', 'Two')} ${tagged('', 'E', 'Three')}`;
      const app = project({
        'app.ts': appOf(head, 'a: One, b: Two, /** @Named d */ c: Two, d: Three', 'a.id + b.id + c.id + d.id'),
      });
      expect(await app.result()).to.equal('BCDE');
    });

    it('with an assisted factory of an interface, and of a function', async () => {
      const head = `${bean('Db')} export interface Report { text: string } export type Line = string;
        /** @Dependent */ export class Pdf implements Report {
          text; constructor(db: Db, /** @Assisted */ make: number, /** @Assisted */ note?: () => string) { this.text = db.id + make + note?.(); }
        }
        /** @Produces */ export const line = (/** @Assisted */ words: readonly string[]): Line => words.join(' ');`;
      const parameters = 'make: (year: number, note?: () => string) => Report, line: (words: string[]) => Line';
      const app = project({
        'app.ts': appOf(head, parameters, `[make(1).text, make(2, () => '!').text, line(['a', 'b'])]`),
      });
      expect(await app.result()).to.eql(['Db1undefined', 'Db2!', 'a b']);
    });
  });

  describe('imports from a package', () => {
    const packages = {
      'node_modules/pool/package.json': {
        name: 'pool',
        type: 'module',
        exports: { '.': './index.js', './extra': './extra.js' },
      },
      'node_modules/pool/index.js': `export class Pool { id = 'pool'; } export class Base { constructor(options) { this.options = options; } }`,
      'node_modules/pool/index.d.ts': `export { Pool, Base } from './inner.js'; export type { Client } from './inner.js'; export type * from './starred.js';`,
      'node_modules/pool/inner.d.ts': `export class Pool { id: string } export class Client { id: string } export interface Options { id: string }
        export class Base { options?: Options; constructor(options?: Options, ...rest: unknown[]) }`,
      'node_modules/pool/starred.d.ts': 'export class Cursor { id: string }',
      'node_modules/old/package.json': { name: 'old' },
      'node_modules/old/index.js': `module.exports = class Old { id = 'old'; };`,
      'node_modules/old/index.d.ts':
        'declare class Old { id: string } declare namespace Old { interface Options { id: string } } export = Old;',
      'node_modules/@types/ambient/index.d.ts': `declare module 'ambient' { export interface Thing { id: string } }`,
    };

    it('by the specifier that the project uses, and as a value only if it is one', async () => {
      const head = `import { Base, Pool, type Client, type Cursor } from 'pool'; import Old from 'old'; import type { Thing } from 'ambient';
        /** @Produces */ export const pool = (): Pool => new Pool();
        /** @Produces */ export const client = (): Client => ({ id: 'client' });
        /** @Produces */ export const cursor = (): Cursor => ({ id: 'cursor' });
        /** @Produces */ export const old = (): Old => new Old();
        /** @Produces */ export const options = (): Old.Options => ({ id: 'options' });
        /** @Produces */ export const thing = (): Thing => ({ id: 'thing' });
        ${bean('Sub', 'extends Base')}`;
      const app = project({
        ...packages,
        'tsconfig.json': tsconfig({ types: undefined }),
        'app.ts': appOf(
          head,
          'a: Pool, b: Client, c: Cursor, d: Old, e: Old.Options, f: Thing, g: Sub',
          '[a, b, c, d, e, f, g].map(({ id }) => id)',
        ),
      });
      expect(await app.result()).to.eql(['pool', 'client', 'cursor', 'old', 'options', 'thing', 'Sub']);
      expect(app.read('beans.gen.ts')).to.include(`import { Pool, type Client, type Cursor } from 'pool';`);
    });
  });

  describe('with project references', () => {
    const library = {
      'lib/package.json': {
        name: '@shop/lib',
        type: 'module',
        exports: { '.': './dist/index.js', './*': './dist/*.js' },
      },
      'lib/tsconfig.json': tsconfig({ composite: true, rootDir: 'src', outDir: 'dist', paths: { '~/*': ['./src/*'] } }),
      'lib/src/index.ts': `export * from './db.js';`,
      'lib/src/db.ts': `import type { Pool } from '~/pool.js'; /** @ApplicationScoped */ export class Db { constructor(_pool: Pool) {} }`,
      'lib/src/pool.ts': bean('Pool'),
    };
    const workspace = (specifier, options) => {
      const app = project({
        ...library,
        'app/tsconfig.json': tsconfig(options, { references: [{ path: '../lib' }] }),
        'app/app.ts': appOf(`import type { Db } from '${specifier}';`, 'db: Db', 'db'),
      });
      return {
        ...app,
        imports: async () => (await app.output({ project: join(app.folder, 'app') })).match(/^import .*/gm),
      };
    };

    it("imports an unbuilt package's beans by its name, so that each class is loaded once", async () => {
      const app = workspace('@shop/lib');
      mkdirSync(join(app.folder, 'node_modules/@shop'), { recursive: true });
      symlinkSync(join(app.folder, 'lib'), join(app.folder, 'node_modules/@shop/lib'), 'junction');
      expect(await app.imports()).to.include.members([
        `import { Db } from '@shop/lib';`,
        `import { Pool } from '@shop/lib/pool';`,
      ]);
    });

    it('imports them by an alias, if the project does', async () => {
      const app = workspace('#lib/index.js', { paths: { '#lib/*': ['../lib/src/*'] } });
      expect(await app.imports()).to.include.members([
        `import { Db } from '#lib/index.js';`,
        `import { Pool } from '#lib/pool.js';`,
      ]);
    });

    it('imports them by relative paths, if the project does', async () => {
      expect(await workspace('../lib/src/index.js').imports()).to.include(`import { Pool } from '../lib/src/pool.js';`);
    });

    it('refuses a bean that no specifier reaches', async () => {
      const app = workspace('#lib', { paths: { '#lib': ['../lib/src/index.ts'] } });
      const problems = await app.problems({ project: join(app.folder, 'app') });
      expect(problems).to.have.length(1);
      expect(problems[0]).to.match(
        /^lib\/src\/pool.ts:1:40 The output cannot import Pool.\n {2}Export it from its package/,
      );
    });

    it("takes the project that has the output from a tsconfig that only lists others, as Vite's does", async () => {
      const app = project({
        'tsconfig.json': { files: [], references: [{ path: './tsconfig.node.json' }, { path: './tsconfig.app.json' }] },
        'tsconfig.node.json': tsconfig({}, { include: ['vite.config.ts'] }),
        'tsconfig.app.json': tsconfig({ module: 'esnext', moduleResolution: 'bundler' }, { include: ['src'] }),
        'vite.config.ts': bean('Tool'),
        'src/db.ts': bean('Db'),
      });
      expect(await app.output())
        .to.include(`import { Db } from './db';`)
        .and.not.include('Tool');
    });
  });

  describe('writes', () => {
    it('names that are reserved, or that the output uses itself, under others', async () => {
      const names =
        'Delete Class Await Container keys beans token defineModule observed Error Promise Symbol Injector T $ _ Ünï 名'.split(
          ' ',
        );
      const app = project({
        'odd.ts': names.map((name) => bean(name)).join('\n'),
        'new.ts': `export interface __proto__ { id: string } /** @Produces */ export default function (): __proto__ { return { id: 'proto' }; }`,
        'app.ts': appOf(
          `import type * as odd from './odd.js'; import type { __proto__ } from './new.js';`,
          `${names.map((name, i) => `p${i}: odd.${name}`).join()}, App: () => __proto__`,
          `[${names.map((_, i) => `p${i}.id`).join()}, App().id]`,
        ),
      });
      expect(await app.result()).to.eql([...names, 'proto']);
    });

    it('qualifiers and paths with quotes as text', async () => {
      const qualifier = `it's\\"\${x}\``;
      const app = project({
        [`it's "here" \${x}/db.ts`]: `import type { Db } from '../app.js'; /** @Dependent @Named ${qualifier} */ export class A implements Db { id = 'a'; }
          /** @Dependent @Named "two words" */ export class B implements Db { id = 'b'; }`,
        'app.ts': appOf(
          'export interface Db { id: string }',
          `/** @Named ${qualifier} */ a: Db, /** @Named 'two words' */ b: Db`,
          'a.id + b.id',
        ),
      });
      expect(await app.result()).to.equal('ab');
    });

    const bundler = { module: 'esnext', moduleResolution: 'bundler' };
    const allowed = { allowImportingTsExtensions: true, noEmit: true };
    const styles = [
      ['.js under nodenext', {}, '', ['./a.js', './b.js', './c.mjs', './d/index.js']],
      ['.ts under nodenext where that is allowed', allowed, '', ['./a.ts', './b.tsx', './c.mts', './d/index.ts']],
      [
        'no extension for a bundler',
        { ...bundler, ...allowed },
        `import './a.css';`,
        ['./a', './b', './c.mjs', './d/index'],
      ],
      [
        '.js where most imports have it',
        bundler,
        `import './a.js'; import './b.js'; import './d';`,
        ['./a.js', './b.js', './c.mjs', './d/index.js'],
      ],
      [
        '.ts where most imports have it',
        { ...bundler, ...allowed },
        `import './a.ts';`,
        ['./a.ts', './b.tsx', './c.mts', './d/index.ts'],
      ],
    ];
    for (const [style, options, imports, expected] of styles) {
      it(style, async () => {
        const app = project({
          'tsconfig.json': tsconfig(Object.assign({ jsx: 'preserve' }, options)),
          'a.ts': bean('A'),
          'b.tsx': bean('B'),
          'c.mts': bean('C'),
          'd/index.ts': bean('D'),
          'main.ts': imports,
        });
        expect((await app.output()).match(/(?<=from ')\.[^']*/g)).to.eql(expected);
      });
    }

    it('the same whatever the encoding and the line endings', async () => {
      const files = {
        'tsconfig.json': `// Ours\n${JSON.stringify(tsconfig({ newInTypeScript9: true }), null, 2).replace(/\n}$/, ', /* no more */\n}')}`,
        'app.ts': appOf(`/**\n * @Dependent\n * @Named é\n */\nexport class Db {}`, '\n/** @Named é */\ndb: Db', 'db'),
      };
      const forms = [
        (text) => text,
        (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
        (text) => text.replaceAll('\n', '\r'),
        (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
        (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
      ];
      const outputs = new Set();
      for (const form of forms) {
        outputs.add(
          await project(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, form(text)]))).output(),
        );
      }
      expect([...outputs]).to.have.length(1);
      expect([...outputs][0]).to.include(`named(Db, 'é')`);
    });

    it('nothing for what only looks like a tag', async () => {
      const app = project({
        'tsconfig.json': tsconfig({ jsx: 'preserve' }),
        'app.tsx': `export const glob = 'src/**/*.ts', text = \`/** @Singleton */ \${glob} /** @Primary */\`, pattern = /[/** @Named */]/;
          export const view = <p>/** @Singleton */</p>;
          // /** @Singleton */
          // @Singleton()
          // @Singleton would be wrong here.
          // It is no @Singleton
          /* @Singleton() */
          /** Not a \`@Singleton\`. Write to ann@Singleton.example. */
          export class Plain {}
          ${bean('Real')}`,
      });
      expect((await app.generate()).model.beans.map(({ identifier }) => identifier)).to.eql(['real']);
    });

    it('an error for a tag in a line comment', async () => {
      const app = project({
        'app.ts': `// @Singleton\nexport class A {}\n/** @Singleton */ export class B {\n  // @Observes\n  on(a: A) {} }`,
      });
      expect((await app.problems()).map((each) => each.split('\n')[0])).to.eql([
        'app.ts:1:4 @Singleton is not in a doc comment.',
        'app.ts:4:6 @Observes is not in a doc comment.',
      ]);
    });

    it('the same again, with its former output in the project', async () => {
      const app = project({ 'app.ts': appOf(bean('Db'), 'db: Db', 'db'), 'main.ts': `import './beans.gen.js';` });
      const first = await app.output();
      await app.output({ static: true, out: join(app.folder, 'injector.gen.ts') });
      expect(await app.output()).to.equal(first);
    });

    it('an empty module for a project with no beans', async () => {
      expect(await project({ 'a.ts': '' }).output()).to.include("defineModule({\n  name: 'beans',\n});");
    });
  });
});
