import { InvalidArgumentError, token } from 'beanbus';
import { expect } from 'chai';
import { failing, makeServerContainer, rejection, reported, tick, until } from '../../support/helpers.js';
import { grouped, useRedis } from './support.js';

describe('the route option context', () => {
  const redis = useRedis();
  const Notes = token('Notes');
  const route = { ...grouped, context: 'job' };

  it('gives each attempt a new context, which ends before the message is acknowledged', async () => {
    const ended = [];
    const dispose = async (notes) => ended.push([...notes, (await redis.pending()).length]);
    const container = makeServerContainer().registerScoped('job', Notes, () => [], { dispose });
    const handler = async (text) => {
      await tick();
      container.get(Notes).push(text);
      if (ended.length === 0) failing('first attempt')();
    };
    await redis.app(route, { container, handler, retryDelay: 20 });
    await redis.add('a');
    await until(async () => ended.length === 2 && (await redis.pending()).length === 0);
    expect(ended).to.eql([
      ['a', 1],
      ['a', 1],
    ]);
    expect(reported().map(({ message }) => message)).to.eql(['first attempt']);
  });

  it('is in no session, though a user made the connection', async () => {
    const container = makeServerContainer();
    const seen = [];
    const handler = () => seen.push(['job', 'session'].filter((scope) => container.findContext(scope)));
    await container.openContext('session').run(() => redis.app(route, { container, handler }));
    await redis.add('a');
    await until(() => seen.length > 0);
    expect(seen).to.eql([['job']]);
  });

  it('does not run the handlers again when the context fails to end', async () => {
    const container = makeServerContainer().registerScoped('job', Notes, () => [], { dispose: failing('no end') });
    const { heard } = await redis.app(route, { container, handler: () => container.get(Notes) });
    await redis.add('a');
    await until(async () => heard.length > 0 && (await redis.pending()).length === 0);
    expect([heard, await redis.dead(), reported().length]).to.eql([['a'], [], 1]);
  });

  it('needs a container with storage', async () => {
    expect((await rejection(redis.app(route), InvalidArgumentError)).message).to.include('storage');
  });
});
