import { BeanNotFoundError, inject, optional, token } from 'beanbus';
import { expect } from 'chai';
import { makeContainer, thrown } from '../support/helpers.js';

describe('links and caches', () => {
  const [Dep, User] = [token('Dep'), token('User')];
  const changes = {
    replace: [(c) => c.registerObject(Dep, 'new', { onConflict: 'replace' }), 'new'],
    'destroy and register': [async (c) => (await c.destroy(Dep), c.registerObject(Dep, 'new')), 'new'],
    addDecorator: [(c) => c.addDecorator(Dep, [(it) => `${it}!`]), 'old!'],
    addInterceptor: [(c) => c.addInterceptor(Dep, [{ aroundGet: (it) => `${it}!` }]), 'old!'],
    interceptAll: [(c) => c.interceptAll({ aroundGet: (it) => `${it}!` }, (bean) => bean.key === Dep), 'old!'],
    pushLayer: [(c) => c.pushLayer().registerObject(Dep, 'new'), 'new'],
    popLayer: [(c, look) => (c.pushLayer().registerObject(Dep, 'new'), look(), c.popLayer()), 'old'],
  };
  const users = {
    deps: { useFactory: (it) => it, deps: [Dep] },
    optional: { useFactory: (it) => it, deps: [optional(Dep)] },
    inject: { useFactory: () => inject(Dep) },
    resolver: (beans) => beans.get(Dep),
  };

  for (const scope of ['Singleton', 'Application', 'Session', 'Dependent']) {
    function warmed() {
      const c = makeContainer()[`register${scope}`](Dep, { useFactory: () => 'old' });
      const grandchild = c.createChild().createChild();
      for (const [qualifier, recipe] of Object.entries(users)) {
        for (const each of [c, grandchild]) {
          if (typeof recipe === 'function') each.registerDependent(User, recipe);
          else each.registerDependent(User, { ...recipe, qualifier });
        }
      }
      const look = () => [
        ...new Set(
          [c, grandchild, c, grandchild].flatMap((each) => [each.get(Dep), each.get(User), ...each.getAll(User)]),
        ),
      ];
      expect(look()).to.eql(['old']);
      return { c, grandchild, look };
    }

    for (const [name, [change, expected]] of Object.entries(changes)) {
      it(`follow ${name} of a warm ${scope} bean, in descendants too`, async () => {
        const { c, look } = warmed();
        await change(c, look);
        expect(look()).to.eql([expected]);
      });
    }

    it(`forget a destroyed ${scope} bean`, async () => {
      const { c, grandchild } = warmed();
      await c.destroy(Dep);
      for (const each of [c, grandchild]) {
        for (const qualifier of ['deps', 'inject', undefined])
          thrown(() => each.get(User, { qualifier }), BeanNotFoundError);
        expect([each.getOptional(Dep), each.get(User, { qualifier: 'optional' })]).to.eql([undefined, undefined]);
      }
    });
  }
});
