import { InvalidArgumentError, LimitExceededError, token } from 'beanbus';
import { expect } from 'chai';
import fc from 'fast-check';
// The decoder has no public way in that needs no server.
import { deadLetterOf, isForOthers, redrivenFields, withNotes } from '../../lib/integrations/redis/dead-letter.js';
import { eventOf, fieldsOf, isAfter } from '../../lib/integrations/redis/message.js';
import { thrown } from '../support/helpers.js';

describe('a Redis message', () => {
  class Order {
    set total(_) {
      throw new Error('A setter ran.');
    }
    describe() {}
  }
  const MAX = 1_000_000;
  const routeOf = (key) => ({ key, name: 'r' });
  const [ofAnything, ofOrders] = [routeOf(token('Anything')), routeOf(Order)];
  const entry = (fields) => ({ id: '1-0', fields: fields.map((part) => Buffer.from(part)) });
  const holds = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 500 });
  const hasProto = (value) =>
    typeof value === 'object' &&
    value !== null &&
    (Object.hasOwn(value, '__proto__') || Object.values(value).some(hasProto));

  const json = fc
    .jsonValue({ stringUnit: 'binary' })
    .map((value) => JSON.parse(JSON.stringify(value)))
    .filter((value) => !hasProto(value));
  const bytes = fc.uint8Array({ maxLength: 20 });
  const name = fc.constantFrom('v', 'data', 'dead.id', 'dead.group', 'dead.reason', 'redrive.group', 'traceparent');
  const pairs = fc.array(fc.tuple(fc.oneof(name, bytes), fc.oneof(fc.constant('1'), fc.json(), bytes)));
  /** JSON as text, since no serialiser would write these keys so. */
  const { hostile } = fc.letrec((tie) => ({
    hostile: fc
      .array(
        fc.tuple(
          fc.constantFrom(
            '__proto__',
            '\\u005f_proto__',
            '__pr\\u006fto__',
            'constructor',
            'describe',
            'toString',
            'total',
            'id',
          ),
          fc.oneof({ maxDepth: 3 }, fc.constant('{"polluted":1}'), tie('hostile')),
        ),
        { maxLength: 4 },
      )
      .map((members) => `{${members.map(([key, value]) => `"${key}":${value}`).join()}}`),
  }));

  it('gives back any JSON value', () => {
    holds(json, (value) => {
      expect(eventOf(entry(fieldsOf(value, ofAnything, MAX)), ofAnything, MAX)).to.eql(value);
    });
  });

  it('is read the same among fields that it does not know', () => {
    const unknown = pairs.map((all) => all.filter(([key]) => !['v', 'data'].includes(String(Buffer.from(key)))).flat());
    holds(json, unknown, unknown, (value, before, after) => {
      const fields = [...before, ...fieldsOf(value, ofAnything, MAX), ...after];
      expect(eventOf(entry(fields), ofAnything, MAX)).to.eql(value);
    });
  });

  it("gives, from any bytes, an event of the route's kind or an error that names the message", () => {
    const fields = fc.oneof(
      pairs.map((all) => all.flat()),
      fc.oneof(fc.json(), bytes).map((data) => ['v', '1', 'data', data]),
    );
    holds(fields, fc.constantFrom(Order, String, Number, Boolean), (given, key) => {
      let event;
      try {
        event = eventOf(entry(given), routeOf(key), MAX);
      } catch (error) {
        expect(error).to.be.instanceOf(InvalidArgumentError);
        expect(error.message).to.include('Message 1-0 of route "r"');
        return;
      }
      expect(Object.getPrototypeOf(event)).to.equal(key.prototype);
    });
  });

  it('never sets a prototype, runs a setter or hides a method', () => {
    holds(hostile, (data) => {
      const event = eventOf(entry(['v', '1', 'data', data]), ofOrders, MAX);
      for (const method of ['constructor', 'describe', 'toString'])
        expect(event[method]).to.equal(Order.prototype[method]);
      expect([hasProto(event), event.polluted, {}.polluted]).to.eql([false, undefined, undefined]);
    });
  });

  it('is limited to the same number of bytes when written and when read', () => {
    const route = { ...routeOf(String), encode: String, decode: String };
    holds(fc.string({ unit: 'binary', minLength: 1 }), (text) => {
      const size = Buffer.byteLength(text);
      const message = entry(fieldsOf(text, route, size));
      expect(eventOf(message, route, size)).to.equal(text);
      thrown(() => fieldsOf(text, route, size - 1), LimitExceededError);
      expect(thrown(() => eventOf(message, route, size - 1)).cause).to.be.instanceOf(LimitExceededError);
    });
  });

  it('comes back from a dead letter with its own bytes, for its group alone', () => {
    holds(pairs, fc.option(fc.string({ minLength: 1 }), { nil: undefined }), fc.string(), (own, group, reason) => {
      const route = { ...ofOrders, group };
      const letter = withNotes(entry(own.flat()), route, new Error(reason), 3);
      expect(deadLetterOf(letter)).to.include({ messageId: '1-0', group, reason, attempts: 3 });
      const again = entry(redrivenFields(letter));
      expect(again.fields.slice(0, -2)).to.eql(entry(own.filter(([key]) => key !== 'redrive.group').flat()).fields);
      expect([isForOthers(again, route), isForOthers(again, { group: `${group}2` })]).to.eql([false, true]);
    });
  });

  it('is ordered by the numbers of its id, not by their text', () => {
    const pairsOfIds = [
      ['10-0', '9-9'],
      ['1-10', '1-9'],
      ['2-0', '1-18446744073709551615'],
    ];
    for (const [later, earlier] of pairsOfIds)
      expect([isAfter(later, earlier), isAfter(earlier, later)]).to.eql([true, false]);
  });
});
