import { token } from 'beanbus';
import { expect } from 'chai';
import { failing, inScopes, LAZY, makeContainer, thrown, tick } from '../support/helpers.js';

describe('an instance whose start has failed', () => {
  const [Db, Orders] = ['Db', 'Orders'].map(token);

  inScopes(LAZY, (register) => {
    it('has finished its release before close ends what it uses', async () => {
      const log = [];
      const c = makeContainer().registerApplication(Db, () => ({}), { dispose: () => log.push('db') });
      const dispose = async () => (await tick(), log.push('orders'));
      register(c, Orders, { useFactory: () => ({}), deps: [Db], postConstruct: failing('no'), dispose });
      thrown(() => c.get(Orders));
      await c.close();
      expect(log).to.eql(['orders', 'db']);
    });
  });
});
