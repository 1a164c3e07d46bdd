import { inspect } from 'node:util';
import { ContextNotActiveError, LimitExceededError, proxy, token } from 'beanbus';
import { expect } from 'chai';
import sinon from 'sinon';
import { makeContainer, makeServerContainer, thrown } from '../support/helpers.js';

class Money {
  #cents = 0;
  done = () => 'done';
  add(cents) {
    this.#cents += cents;
    return this;
  }
  async addLater(cents) {
    return this.add(cents);
  }
  get self() {
    return this;
  }
  total() {
    return this.#cents;
  }
  twice() {
    return this.total() * 2;
  }
  equals(other) {
    return this.#cents === other.#cents;
  }
}

describe('a stand-in', () => {
  const Holder = token('Holder');
  let c, calls;
  const tracing = { aroundInvoke: (call) => (calls.push(call.method), call.proceed()) };
  const proxied = (key) => c.registerSingleton(Holder, { useFactory: (it) => [it], deps: [proxy(key)] }).get(Holder)[0];
  beforeEach(() => ([c, calls] = [makeContainer(), []]));

  const kinds = {
    aroundInvoke: () => c.registerSession(Money, { interceptors: [tracing] }).get(Money),
    'proxy()': () => (c.registerSession(Money), proxied(Money)),
    both: () => (c.registerSession(Money, { interceptors: [tracing] }), proxied(Money)),
  };
  for (const [kind, make] of Object.entries(kinds)) {
    describe(`of ${kind}`, () => {
      const expectCalls = (...names) => expect(calls).to.eql(kind === 'proxy()' ? [] : names);

      for (const [method, result] of [
        ['total', 0],
        ['done', 'done'],
      ]) {
        it(`can have ${method} spied on, stubbed and restored, and is intercepted once a call`, () => {
          const money = make();
          const spy = sinon.spy(money, method);
          expect([money[method](), spy.callCount, money[method].callCount]).to.eql([result, 1, 1]);
          spy.restore();
          const stub = sinon.stub(money, method).returns('fake');
          expect(money[method]()).to.equal('fake');
          stub.restore();
          expect(money[method]()).to.equal(result);
          expectCalls(method, method, method);
        });
      }

      it('can have a method replaced by one that calls it, and then put back', () => {
        const money = make();
        const { total } = money;
        money.total = function () {
          return total.call(this) + 1;
        };
        expect([money.total(), money.twice()]).to.eql([1, 2]);
        money.total = total;
        expect([money.total(), money.twice()]).to.eql([0, 0]);
        expectCalls('total', 'twice', 'total', 'twice');
      });

      it('gives a function that still works after its property has changed', () => {
        const money = make();
        const { done } = money;
        money.done = null;
        expect(done()).to.equal('done');
      });

      it('is what a method or a getter gives in place of this', async () => {
        const money = make();
        for (const given of [money.add(1).add(2), await money.addLater(3), money.self]) {
          expect(given === money).to.equal(true);
        }
        expectCalls('add', 'add', 'addLater');
      });

      it('can be passed to its own method, which reads its #private members', () => {
        const money = make();
        expect(money.equals(money)).to.equal(true);
      });
    });
  }

  it('can be passed to another instance of a class that reads the #private members of its peers', () => {
    c.registerDependent(Money, { interceptors: [tracing] });
    expect(c.get(Money).add(1).equals(c.get(Money))).to.equal(false);
  });

  it('keeps its interceptors when it is passed to any other', () => {
    class Link {
      #next;
      attach(next) {
        this.#next = next;
      }
      pass() {
        this.#next?.pass();
      }
    }
    const first = c.registerDependent(Link, { interceptors: [tracing] }).get(Link);
    first.attach(c.get(Link));
    first.pass();
    expect(calls).to.eql(['attach', 'pass', 'pass']);
  });

  it("of a function has its own interceptors around each call, and not interceptAll's", () => {
    const Double = token('Double');
    const adding = { aroundInvoke: (call) => (calls.push(`own ${call.method}`), call.proceed([call.args[0] + 1])) };
    c.interceptAll(tracing).registerObject(Double, (n) => n * 2, { interceptors: [adding] });
    expect([c.get(Double)(1), calls]).to.eql([4, ['own call']]);
  });

  describe('of a session bean', () => {
    class Cart {
      #owner = c.findContext('session').id;
      whose = () => this.#owner;
      touch() {
        return this;
      }
    }
    let cart;
    beforeEach(() => ((c = makeServerContainer().registerSession(Cart)), (cart = proxied(Cart))));
    const as = (id, work) => c.openContext('session', { id }).run(work);

    it("never lets a shared bean keep one user's instance, or closure", () => {
      const kept = as('ann', () => [cart.touch(), { whose: cart.whose }]);
      expect(as('bo', () => kept.map((each) => each.whose()))).to.eql(['bo', 'bo']);
    });

    it('tells its class outside a context, and nothing else', () => {
      expect([cart.constructor, Object.prototype.toString.call(cart), inspect(cart)]).to.eql([
        Cart,
        '[object Object]',
        'Cart {}',
      ]);
      thrown(() => cart.whose, ContextNotActiveError);
    });
  });
});

describe('interceptAll', () => {
  const Config = token('Config');
  class Logger {
    log() {}
  }

  it('leaves data as it is, so that it can be cloned', () => {
    class Settings {
      port = 80;
    }
    for (const data of [{ db: { url: 'x' } }, ['a'], new Settings(), Object.create(null)]) {
      const c = makeContainer().interceptAll({ aroundInvoke: (call) => call.proceed() });
      expect(c.registerObject(Config, data).get(Config)).to.equal(data);
    }
  });

  it('intercepts whatever may have a method, a Proxy included', () => {
    const send = () => 'sent';
    const values = [{ send }, new Proxy({}, { get: (_, name) => ({ send })[name] }), Object.create({ send })];
    for (const value of values) {
      const c = makeContainer().interceptAll({ aroundInvoke: () => 'refused' });
      expect(c.registerObject(Config, value).get(Config).send()).to.equal('refused');
    }
  });

  it('names the fix when an interceptor uses a bean that it applies to, however it handles failures', () => {
    const log = (c) => c.get(Logger).log();
    const loops = [
      (c) => ({ aroundInvoke: (call) => (log(c), call.proceed()) }),
      (c) => ({ aroundGet: (it) => (log(c), it) }),
      (c) => ({
        aroundInvoke() {
          try {
            log(c);
          } finally {
            log(c);
          }
        },
      }),
    ];
    for (const loop of loops) {
      const c = makeContainer().registerApplication(Logger).registerApplication(Money);
      c.interceptAll(loop(c));
      const { message } = thrown(() => c.get(Money).total(), LimitExceededError);
      expect(message).to.include('(bean) => bean.key !== Logger');
    }
  });
});
