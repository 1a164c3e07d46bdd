import { ContextEnding } from 'beanbus';
import { expect } from 'chai';
import { makeServerContainer, tick } from '../support/helpers.js';

for (const end of ['close', 'reset']) {
  describe(`a context that opens while ${end} is waiting`, () => {
    let c, ended;
    const hear = (handler) =>
      c.events.subscribe(ContextEnding, ({ id }) => (ended.push(id), handler(id)), { qualifier: 'job' });
    beforeEach(() => ([c, ended] = [makeServerContainer(), []]));

    it('has its end announced too', async () => {
      hear(async (id) => (await tick(), id < 3 && c.openContext('job', { id: id + 1 })));
      c.openContext('job', { id: 1 });
      await c[end]();
      expect(ended).to.eql([1, 2, 3]);
    });

    it('cannot hold the ending up for ever', async () => {
      hear((id) => c.openContext('job', { id: id + 1 }));
      c.openContext('job', { id: 1 });
      await c[end]();
      expect(ended).to.have.length(11);
    });
  });
}
