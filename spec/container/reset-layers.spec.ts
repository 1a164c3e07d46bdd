import { expect } from 'chai';
import sinon from 'sinon';
import { makeContainer, tick } from '../support/helpers.js';

describe('a layer that is pushed while a reset is waiting', () => {
  it('stays until it is popped, so that its onPop is not lost', async () => {
    const [c, onPop] = [makeContainer().pushLayer('old', { onPop: tick }), sinon.spy()];
    const resetting = c.reset();
    c.pushLayer('new', { onPop });
    await resetting;
    expect([c.hasLayer('old'), c.hasLayer('new')]).to.eql([false, true]);
    await c.popLayer();
    sinon.assert.calledOnce(onPop);
  });
});
