import { AsyncResource } from 'node:async_hooks';
import { inject, optional, token } from 'beanbus';
import { expect } from 'chai';
import { inScopes, makeServerContainer, tick } from '../support/helpers.js';

describe('a bean is made in its own context, with all that it starts,', () => {
  const [User, Who, Page, Ping] = ['User', 'Who', 'Page', 'Ping'].map((name) => token(name));
  const asks = {
    'a resolver': (beans) => beans.get(Who),
    inject: () => inject(Who),
    'a modified inject': () => inject(optional(Who)),
  };
  let c, ann, bo;
  const who = () => ({ later: tick().then(() => c.get(User)) });

  beforeEach(() => {
    c = makeServerContainer().registerSession(User, { provided: true });
    [ann, bo] = ['ann', 'bo'].map((name) => c.openContext('session').provide(User, name));
  });

  it('and a request outside any session is told so', () => {
    expect(() => c.openContext('request').provide(User, 'ann')).to.throw('This request is not inside one');
  });

  inScopes(['session', 'dependent'], (register) => {
    for (const form of [who, { useFactory: who }]) {
      const by = form === who ? 'a resolver' : 'useFactory';

      it(`by ${by}, when an observer asks for it`, async () => {
        let made;
        register(c, Who, form)
          .events.observe(Ping)
          .subscribe(() => (made = c.get(Who)));
        ann.run(() => c.events.fire(Ping, 1));
        expect(await made.later).to.equal('ann');
      });

      for (const [way, ask] of Object.entries(asks)) {
        it(`by ${by}, when ${way} asks from a callback that is bound to another user`, async () => {
          const asBo = bo.run(() => AsyncResource.bind((work) => work()));
          register(c, Who, form).registerSession(Page, (beans) => asBo(() => ask(beans)));
          expect(await ann.get(Page).later).to.equal('ann');
        });
      }
    }
  });
});
