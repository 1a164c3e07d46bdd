import { all, defineModule, InvalidArgumentError, proxy, token, validate, ValidationError } from 'beanbus';
import { expect } from 'chai';
import { CHART } from '../../lib/graph/chart-key.js';
import { formats } from '../../lib/graph/draw.js';
import { makeContainer, rejection, thrown } from '../support/helpers.js';

describe("a module's exports", () => {
  const [Pool, Orders, Sql, User] = ['Pool', 'Orders', 'Sql', 'User'].map((name) => token(name));
  const taking = (...deps) => ({ useFactory() {}, deps });
  const storage = defineModule({
    name: 'storage',
    exports: [Orders],
    register: (m) =>
      m.registerObject(Pool, {}).registerApplication(Sql, { ...taking(Pool), as: [Orders], multi: true }),
  });
  const user = (dep, imports) =>
    defineModule({ name: 'user', imports, register: (m) => m.registerApplication(User, taking(dep)) });
  const problemsOf = async (...imports) =>
    (await validate(defineModule({ name: 'app', imports }))).problems.map(({ message }) => message.split('\n')[0]);

  it('serve a module that imports it, directly or through one that passes them on', async () => {
    const between = [undefined, [Orders]].map((exports) =>
      defineModule({ name: 'between', imports: [storage], exports }),
    );
    for (const imported of [storage, ...between]) expect(await problemsOf(user(Orders, [imported]))).to.eql([]);
  });

  it('do not serve one that does not, unless it gathers a list', async () => {
    const closed = defineModule({ name: 'between', imports: [storage], exports: [] });
    for (const imports of [[], [closed]]) {
      expect(await problemsOf(storage, user(Orders, imports))).to.eql([
        'Sql comes from module "storage", which module "user" does not import.',
      ]);
    }
    expect(await problemsOf(storage, user(all(Orders)))).to.eql([]);
  });

  it("make its other beans private, and an exported bean's other keys", async () => {
    for (const [dep, name] of [
      [Pool, 'Pool'],
      [proxy(Pool), 'Pool'],
      [all(Pool), 'Pool'],
      [Sql, 'Sql'],
    ]) {
      expect(await problemsOf(user(dep, [storage]))).to.eql([`${name} is private to module "storage".`]);
    }
  });

  it('are checked by start, for beans outside any module too', async () => {
    const c = makeContainer().registerApplication(User, taking(Orders, Pool));
    await c.load(storage);
    expect((await rejection(c.start(), ValidationError)).problems.map(({ path }) => path)).to.eql([['User', 'Pool']]);
  });

  it('count a load from register as an import, and its child as part of it', async () => {
    let child;
    const register = async (m) => (
      await m.load(storage),
      (child = m.registerObject(User, 1).createChild()).registerApplication(token('Own'), taking(User, Orders))
    );
    await makeContainer().load(defineModule({ name: 'own', exports: [], register }));
    expect((await validate(child)).problems).to.eql([]);
  });

  it('show in describe and the graph, as multi, primary and an ambiguity do', async () => {
    const register = (m) =>
      m
        .registerObject(Orders, 1, { multi: true })
        .registerObject(User, 1, { primary: true })
        .registerDependent(token('Asks'), taking(Orders));
    const app = defineModule({ name: 'app', imports: [storage], register });
    const c = makeContainer();
    await c.load(app);
    expect(c.describe().map((info) => ['multi', 'primary', 'private'].filter((mark) => mark in info).join())).to.eql([
      'private',
      'multi',
      'multi',
      'primary',
      '',
    ]);
    const drawn = formats.get('dot')(await app[CHART]({}));
    for (const status of ['object, private', 'application, multi', 'object, primary', 'Orders\\nambiguous'])
      expect(drawn).to.include(status);
  });

  it('are keys', () => void thrown(() => defineModule({ name: 'm', exports: [undefined] }), InvalidArgumentError));
});
