import sinon from 'sinon';
import { tick, unclaimed } from './helpers.js';

const rejections = [];

/** Every test also checks that nothing reached `onError` or became an unhandled rejection without its knowing. */
export const mochaHooks = {
  beforeAll() {
    process.removeAllListeners('unhandledRejection');
    process.on('unhandledRejection', (error) => rejections.push(error));
  },
  async afterEach() {
    sinon.restore();
    await tick();
    const [first] = [...rejections.splice(0), ...unclaimed.splice(0)];
    if (first) this.test.error(new Error(`Nobody took this failure: ${first.stack ?? first}`));
  },
};
