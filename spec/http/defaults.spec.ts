import { EventEmitter } from 'node:events';
import { requestContext } from 'beanbus/http';
import { expect } from 'chai';
import sinon from 'sinon';
import { makeServerContainer } from '../support/helpers.js';

// Too many requests, and too long a wait, for the real servers of the integration suite.
describe('the defaults of requestContext', () => {
  let c;
  beforeEach(() => (c = makeServerContainer()));
  afterEach(() => c.close());

  function visitor(options) {
    const middleware = requestContext(c, { sessionId: ({ id }) => id, ...options });
    const socket = {};
    return (id) => {
      const response = Object.assign(new EventEmitter(), { socket });
      middleware(Object.assign(new EventEmitter(), { socket, id }), response, () => response.emit('close'));
    };
  }
  const live = (...ids) => ids.map((id) => c.findContext('session', id) !== undefined);

  it('ends a session after 30 idle minutes', () => {
    const [clock, visit] = [sinon.useFakeTimers(), visitor()];
    visit(1);
    clock.tick(1);
    visit(2);
    clock.tick(30 * 60_000 - 1);
    expect(live(1, 2)).to.eql([false, true]);
  });

  it('keeps 100,000 sessions', () => {
    const visit = visitor({ idleTimeout: Infinity });
    for (let id = 0; id <= 100_000; id++) visit(id);
    expect(live(0, 1)).to.eql([false, true]);
  });
});
