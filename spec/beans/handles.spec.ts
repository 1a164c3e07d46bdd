import { inspect } from 'node:util';
import { all, BeanNotFoundError, instance, InvalidArgumentError, proxy, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { isCollected, logging, makeContainer, thrown } from '../support/helpers.js';

describe('handles', () => {
  const Holder = token('Holder');
  let c;
  const held = (dep) => c.registerSingleton(Holder, { useFactory: (it) => [it], deps: [dep] }).get(Holder)[0];
  beforeEach(() => (c = makeContainer()));

  describe('instance()', () => {
    const Job = token('Job');

    it('looks up when asked, under any qualifier', async () => {
      const handle = held(instance(Job));
      expect(handle.isResolvable()).to.equal(false);
      thrown(() => handle.get(), BeanNotFoundError);
      c.registerDependent(Job, (_, n) => n).registerApplication(Job, async () => 'eu', { qualifier: 'eu' });
      expect([handle.isResolvable(), handle.get({ args: [1] })]).to.eql([true, 1]);
      expect(await handle.select('eu').getAsync()).to.equal('eu');
    });

    it('ends a dependent that it made, once, and leaves other beans alone', async () => {
      const dispose = sinon.spy();
      c.registerDependent(Job, () => ({}), { dispose }).registerApplication(Job, () => ({}), { dispose, qualifier: 1 });
      const handle = c.getInstance(Job);
      const job = handle.get();
      await Promise.all([job, job, {}, handle.select(1).get()].map((it) => handle.destroy(it)));
      expect(dispose.args.flat()).to.have.members([job]);
    });

    it('ends a primitive dependent, and each of all()', async () => {
      const dispose = sinon.spy();
      c.registerDependent(Job, () => 7, { dispose }).registerDependent(Job, () => [], { dispose, qualifier: 1 });
      await c.getInstance(Job).destroy(c.getInstance(Job).get());
      await c.destroy(Job);
      const handle = held(instance(all(Job)));
      await handle.destroy(handle.get());
      expect(dispose.args).to.eql([[7], [[]]]);
    });

    it('keeps no reference to what it hands out', async () => {
      const handle = held(instance(Job));
      c.registerDependent(Job, { useClass: logging('Job', []) });
      expect(await isCollected(new WeakRef(handle.get()))).to.equal(true);
      expect(handle.isResolvable()).to.equal(true);
    });
  });

  describe('proxy()', () => {
    class Cart {
      #items = [];
      owner = 'ann';
      add(item) {
        return this.#items.push(item);
      }
      get size() {
        return this.#items.length;
      }
      then() {}
    }

    it('finds the current instance at each access, #private members included', async () => {
      const cart = held(proxy(Cart));
      c.registerSession(Cart);
      const { add } = cart;
      expect([cart.add('tea'), add('jam'), cart.size]).to.eql([1, 2, 2]);
      await c.disposeScope('session');
      expect([cart.size, add('tea')]).to.eql([0, 1]);
    });

    it('behaves as the instance does, but has no then', async () => {
      const cart = held(proxy(Cart));
      expect(cart instanceof Cart).to.equal(true);
      c.registerSession(Cart);
      cart.owner = 'bo';
      Object.defineProperty(cart, 'note', { value: 1, configurable: true });
      expect([cart.then, 'then' in cart, 'note' in cart, delete cart.note]).to.eql([undefined, false, true, true]);
      expect([JSON.stringify(cart), inspect(cart)]).to.eql(['{"owner":"bo"}', "Cart { owner: 'bo' }"]);
      expect((await cart) === cart).to.equal(true);
    });

    it('works for frozen objects and built-ins', () => {
      const [Frozen, Prices] = [token('Frozen'), token('Prices')];
      c.registerObject(Frozen, Object.freeze({ a: 1 })).registerObject(Prices, new Map([['tea', 2]]));
      c.registerSingleton(Holder, { useFactory: (a, b) => [{ ...a }, [...b]], deps: [proxy(Frozen), proxy(Prices)] });
      expect(c.get(Holder)).to.eql([{ a: 1 }, [['tea', 2]]]);
    });

    it('refuses a dependent and a primitive', () => {
      const cart = held(proxy(Cart));
      c.registerDependent(Cart);
      thrown(() => cart.size, InvalidArgumentError);
      thrown(() => c.registerSingleton(token('B'), { useFactory() {}, deps: [proxy(Cart)] }), InvalidArgumentError);
      c.registerObject(Cart, 1, { onConflict: 'replace' });
      expect(thrown(() => cart.size, InvalidArgumentError).message).to.include('only an object can be proxied');
    });
  });
});
