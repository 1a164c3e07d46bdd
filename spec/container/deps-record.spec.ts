import { all, Dependent, forward, Inject, InvalidArgumentError, optional, Produces, token, validate } from 'beanbus';
import { expect } from 'chai';
import { inScopes, MADE, makeContainer, thrown } from '../support/helpers.js';

describe('deps as a record', () => {
  const [Db, Log, Made] = ['Db', 'Log', 'Made'].map((name) => token(name));
  const deps = { db: forward(() => Db), log: optional(Log), dbs: all(Db) };
  const values = { db: 'db', log: undefined, dbs: ['db'] };
  class Takes {
    constructor(...args) {
      this.args = args;
    }
  }
  const forms = { useClass: { useClass: Takes }, useFactory: { useFactory: (...args) => ({ args }) } };

  inScopes(MADE, (register) => {
    for (const [name, form] of Object.entries(forms)) {
      it(`give ${name} one object, at once or after waiting`, async () => {
        expect(register(makeContainer().registerObject(Db, 'db'), Made, { ...form, deps }).get(Made).args).to.eql([
          values,
        ]);
        const waiting = register(
          makeContainer().registerApplication(Db, async () => 'db'),
          Made,
          { ...form, deps },
        );
        expect((await waiting.getAsync(Made)).args).to.eql([values]);
      });
    }
  });

  it("come before a look-up's args, and may be empty", () => {
    const c = makeContainer().registerDependent(Takes, { deps: {} });
    expect([c.get(Takes).args, c.get(Takes, { args: [1] }).args]).to.eql([[{}], [{}, 1]]);
  });

  it('serve annotations', () => {
    @Dependent({ deps })
    class Annotated extends Takes {
      @Inject(Db) db;
      @Produces(Made, { deps }) make(...args) {
        return [this.db, this.args, args];
      }
    }
    expect(makeContainer().registerObject(Db, 'db').register(Annotated).get(Made)).to.eql(['db', [values], [values]]);
  });

  it('are validated and described', async () => {
    const c = makeContainer().registerDependent(Takes, { deps });
    expect((await validate(c)).problems.map(({ path }) => path)).to.eql([['Takes', 'Db']]);
    expect(c.describe()[0].dependencies.map(({ name }) => name)).to.eql(['Db', 'Log', 'Db']);
  });

  it('name a wrong member, and are not a lone dep', () => {
    const register = (given) =>
      thrown(() => makeContainer().registerDependent(Takes, { deps: given }), InvalidArgumentError).message;
    expect(register({ db: undefined })).to.include('deps.db of Takes');
    for (const lone of [Db, Takes, optional(Db), new Map()])
      expect(register(lone)).to.include('Pass an array or a plain object');
  });
});
