import {
  all,
  Dependent,
  Events,
  forward,
  Inject,
  inject,
  InjectionPoint,
  instance,
  InvalidArgumentError,
  named,
  optional,
  proxy,
  Streams,
  token,
  validate,
} from 'beanbus';
import { expect } from 'chai';
import { inScopes, KEPT, MADE, makeContainer, makeServerContainer, thrown, tick } from '../support/helpers.js';

const [Bean, Holder, Ping] = ['Bean', 'Holder', 'Ping'].map((name) => token(name));

/** Each way for a bean to be made from what `key` injects. */
const ways = {
  deps: (key, use) => ({ useFactory: use, deps: [key] }),
  'optional and forward': (key, use) => ({ useFactory: use, deps: [optional(forward(() => key))] }),
  inject: (key, use) => ({ useFactory: () => use(inject(key)) }),
  'a resolver': (key, use) => (beans) => use(beans.get(key)),
  '@Inject': (key, use) => {
    class Made {
      @Inject(key) given;
      constructor() {
        use(this.given);
      }
    }
    return { useClass: Made, annotations: true };
  },
};

for (const key of [Events, Streams]) {
  describe(`the key ${key.name}`, () => {
    const busOf = (c) => c[key.name.toLowerCase()];

    for (const [way, form] of Object.entries(ways)) {
      inScopes(MADE, (register) => {
        it(`gives, by ${way}, subscriptions that end with the instance`, async () => {
          const [c, heard] = [makeContainer(), []];
          register(
            c,
            Bean,
            form(key, (bus) => void bus.subscribe(Ping, (n) => heard.push(n))),
          );
          c.registerSession(Holder, { useFactory: () => 1, deps: [Bean] }).get(Holder);
          busOf(c).fire(Ping, 1);
          await Promise.all([c.destroy(Holder), c.destroy(Bean)]);
          busOf(c).fire(Ping, 2);
          expect(heard).to.eql([1]);
        });
      });
    }

    it("gives a session bean only its own user's", () => {
      const c = makeServerContainer();
      const listen = (bus, heard = []) => (bus.subscribe(Ping, (n) => heard.push(n)), heard);
      c.registerSession(Bean, { useFactory: listen, deps: [key] });
      const sessions = [0, 1].map(() => c.openContext('session'));
      const heard = sessions.map((session) => session.get(Bean));
      sessions.forEach((session, i) => session.run(() => busOf(c).fire(Ping, i)));
      expect(heard).to.eql([[0], [1]]);
    });

    it('is no problem to validate, and is absent from describe', async () => {
      const c = makeContainer().registerSingleton(Bean, { useFactory() {}, deps: [key] });
      expect([(await validate(c)).problems, c.describe().map(({ dependencies }) => dependencies)]).to.eql([[], [[]]]);
    });

    it('cannot be registered, modified, waited for or looked up outside a bean', () => {
      const c = makeContainer();
      const uses = [
        () => c.registerObject(key, {}),
        () => c.get(key),
        () => c.registerObject(Bean, 1, { dependsOn: [key] }),
        ...[all, instance, proxy, (it) => named(it, 1)].map(
          (modify) => () => c.registerDependent(Bean, { useFactory() {}, deps: [modify(key)] }),
        ),
      ];
      for (const use of uses) expect(thrown(use, InvalidArgumentError).message).to.match(/built.in|container\.events/);
    });
  });
}

describe('InjectionPoint', () => {
  for (const [way, form] of Object.entries(ways)) {
    it(`tells a dependent, by ${way}, whom it is made for`, async () => {
      const [c, seen] = [makeContainer(), []];
      c.registerDependent(
        Bean,
        form(InjectionPoint, ({ consumer }) => void seen.push(consumer?.name)),
      );
      c.registerDependent(Holder, { useFactory() {}, deps: [Bean] });
      c.registerSingleton(Ping, { useFactory: (_, handle) => handle, deps: [Bean, instance(Bean)] });
      [c.get(Holder), c.get(Holder), await c.getAsync(Holder), c.get(Ping).get(), c.get(Bean)];
      expect(seen).to.eql(['Ping', 'Holder', 'Holder', 'Holder', 'Ping', undefined]);
    });
  }

  it('has the qualifier, and holds after an await', async () => {
    const c = makeContainer().registerDependent(Bean, (beans) => tick().then(() => beans.get(InjectionPoint)), {
      qualifier: 'audit',
    });
    c.registerApplication(Holder, { useFactory: (it) => it, deps: [named(Bean, 'audit')] });
    const { consumer, qualifier } = await c.getAsync(Holder);
    expect([consumer.key, qualifier]).to.eql([Holder, 'audit']);
  });

  it('works in the deps of an annotation', () => {
    @Dependent({ deps: [InjectionPoint] })
    class Log {
      constructor(point) {
        this.point = point;
      }
    }
    expect(makeContainer().register(Log).get(Log).point).to.eql({ consumer: undefined, qualifier: undefined });
  });

  inScopes(KEPT, (register) => {
    for (const [way, form] of Object.entries(ways)) {
      it(`is an error by ${way}`, () => {
        const use = () =>
          register(
            makeContainer(),
            Bean,
            form(InjectionPoint, () => 1),
          ).get(Bean);
        expect(thrown(use, InvalidArgumentError).message).to.include('Register it as a dependent');
      });
    }
  });

  it('is an error once the dependent is made', () => {
    const beans = makeContainer()
      .registerDependent(Bean, (it) => it)
      .get(Bean);
    thrown(() => beans.get(InjectionPoint), InvalidArgumentError);
  });
});
