import { recordEvents, testContainer } from 'beanbus/testing';
import { expect } from 'chai';
import sinon from 'sinon';
import { Config, readConfig } from './config.js';
import { Db } from './database.js';
import { Checkout, OrderPlaced, Payments, shop, User } from './shop.js';

describe('a purchase in the web shop', function () {
  this.timeout(120_000);
  const charge = sinon.stub();
  let container;

  before(async () => {
    container = await testContainer(shop, (fakes) => {
      fakes.registerObject(Config, readConfig({ LOG_LEVEL: 'silent' }));
      fakes.registerObject(Payments, { charge });
    });
  });
  after(() => container.close());

  const buy = (name, items) =>
    container
      .openContext('session')
      .provide(User, name)
      .run(() => container.get(Checkout).buy(items));
  const stockOf = async (item) =>
    (await container.get(Db).query('select count from stock where item = $1', [item])).rows[0].count;

  it('takes from the stock, charges the buyer and announces the order', async () => {
    const placed = recordEvents(container, OrderPlaced);
    const order = await buy('ann', ['tea', 'tea']);
    expect([await stockOf('tea'), charge.lastCall.args, placed]).to.eql([98, ['ann'], [order]]);
  });

  it('leaves the stock as it was if the payment fails', async () => {
    charge.withArgs('bo').rejects(new Error('declined'));
    expect(await buy('bo', ['jam']).catch(({ message }) => message)).to.equal('declined');
    expect(await stockOf('jam')).to.equal(1);
  });
});
