import { expect } from 'chai';
import { appOf, project } from './support.js';

const HEAD = `import type { Container, Events, InjectionPoint, Instance } from 'beanbus';
  export interface Db { id: string } export interface Absent { id: string }
  /** @ApplicationScoped */ export class Pg implements Db { id = 'pg'; }
  export type Dbs = Db[]; export type Lazy<T> = () => T; export type MaybeDb = Db | undefined;
  export type Replica = Db; export type Tree = Tree[] | string;`;

const appWith = (parameters, expression = '0') => project({ 'app.ts': appOf(HEAD, parameters, expression) });

describe('a parameter that may go without a bean', function () {
  this.timeout(60_000);

  for (const type of [
    '() => Promise<Db>',
    'Promise<Db>',
    '() => Db[]',
    '() => Db | undefined',
    '(() => Db)[]',
    'Db | Absent',
    'Readonly<Db>',
    'Dbs',
    'Lazy<Db>',
    'MaybeDb',
  ]) {
    it(`is refused if its type hides a bean, as ${type} does`, async () => {
      const [problem, ...others] = await appWith(`db?: ${type}`).problems();
      expect(problem).to.match(/^app\.ts:9:17 /);
      expect(problem).to.include(`db would never be given Db, since no bean has the type ${type}.`);
      expect(others).to.eql([]);
    });
  }

  it('is refused if its type hides the bus', async () => {
    expect((await appWith('bus?: () => Events').problems()).join()).to.include('bus would never be given Events');
  });

  it('is refused if only a container could supply it', async () => {
    const problems = await appWith('a?: InjectionPoint, b?: Instance<Db>, c?: Container').problems();
    expect(problems.map((each) => /cannot take (\w+)/.exec(each)[1])).to.eql([
      'InjectionPoint',
      'Instance',
      'Container',
    ]);
  });

  describe('and has a name', () => {
    const beans = ['reports', 'shard1', 'us-east', 'ca'].map(
      (name, i) => `/** @ApplicationScoped @Named ${name} */ export class Db${i} implements Db { id = '${name}'; }`,
    );
    const asking = (names) => {
      const parameters = names.map((name, i) => `\n/** @Named ${name} */ db${i}?: Db`).join();
      const ids = `[${names.map((_, i) => `db${i}?.id`).join()}]`;
      return project({ 'app.ts': appOf([HEAD, ...beans].join('\n'), parameters, ids) });
    };

    it("is refused if that is one slip away from a bean's", async () => {
      const typos = ['Reports', 'report', 'repports', 'reporst', 'raports'];
      const problems = await asking(typos).problems();
      expect(problems.map((each) => /none is named "(\w+)"/.exec(each)[1])).to.eql(typos);
      for (const problem of problems) expect(problem).to.include('Did you mean "reports"?');
    });

    it('goes without if that is another name, however alike', async () => {
      const result = await asking(['reports', 'shard2', 'us-west', 'cn']).result();
      expect(result).to.eql(['reports', undefined, undefined, undefined]);
    });
  });

  it('goes without if it is a callback, a collection, a key of its own, or holds no bean', async () => {
    const parameters = `a?: (db: Db) => void, b?: Map<string, Db>, c?: Replica, d?: () => Promise<Absent>, e?: Tree`;
    expect(await appWith(parameters, '[a, b, c, d, e]').result()).to.eql(Array(5).fill(undefined));
  });

  it('keeps the default of a list only if no bean is of its type', async () => {
    const parameters = `a: Absent[] = [{ id: 'default' }], b: Db[] = [{ id: 'default' }], c?: Absent[]`;
    const result = await appWith(parameters, '[a, b, c].map((list) => list?.map(({ id }) => id))').result();
    expect(result).to.eql([['default'], ['pg'], []]);
  });
});
