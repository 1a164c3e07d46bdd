import { expect } from 'chai';
import { killAll, launchScript } from '../support/processes.js';

describe('the example web shop', () => {
  afterEach(killAll);

  it('keeps a cart for each user, and finishes a payment before it exits on SIGTERM', async () => {
    const shop = launchScript('examples/web-shop/main.ts', [], { PORT: '0' });
    const origin = (await shop.printed('listening')).split(' ').at(-1);
    const post = async (path, token) => {
      const response = await fetch(origin + path, { method: 'POST', headers: { authorization: `Bearer ${token}` } });
      return response.status === 200 ? response.json() : response.status;
    };
    const [ann, bo] = [(await post('/sign-in/ann')).token, (await post('/sign-in/bo')).token];

    expect([await post('/cart/tea', ann), await post('/cart/jam', bo), await post('/cart/tea', 'forged')]).to.eql([
      ['tea'],
      ['jam'],
      401,
    ]);
    expect([await post('/sign-out', bo), await post('/cart/jam', bo)]).to.eql([204, 401]);

    const payment = post('/checkout', ann);
    await shop.printed('charging ann');
    shop.child.kill('SIGTERM');
    expect([await payment, await shop.exited]).to.eql([{ user: 'ann', paid: ['tea'] }, 0]);
    expect(shop.lines.slice(1)).to.eql([
      'the cart of bo has ended',
      'charging ann',
      'the cart of ann has ended',
      'payments have ended',
      'closed',
    ]);
  });
});
