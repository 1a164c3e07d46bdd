import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import pg from 'pg';
import { until } from '../support/helpers.js';
import { startPostgres } from '../support/postgres-server.js';
import { killAll, launchScript } from '../support/processes.js';
import { startRedis } from '../support/redis-server.js';

const MAIN = 'examples/web-shop/main.ts';

/** Runs the shop through two users' purchases, and a SIGTERM during the last. Gives what it logged. */
async function drive(env) {
  const shop = launchScript(MAIN, [], {
    PORT: '0',
    REPORT_SCHEDULE: '* * * * * *',
    DATABASE_URL: undefined,
    REDIS_URL: undefined,
    ...env,
  });
  const logged = (message) => shop.lines.map((line) => JSON.parse(line)).filter(({ msg }) => msg === message);
  await until(() => logged('listening').length > 0, 120_000);
  const [{ url }] = logged('listening');
  const requestIds = {};
  const post = async (path, token) => {
    const response = await fetch(url + path, { method: 'POST', headers: { authorization: `Bearer ${token}` } });
    requestIds[token] = response.headers.get('x-request-id');
    return response.status === 200 ? response.json() : response.status;
  };
  const [ann, bo] = [(await post('/sign-in/ann')).token, (await post('/sign-in/bo')).token];
  expect((await fetch(`${url}/health`)).status).to.equal(200);

  expect([await post('/cart/jam', ann), await post('/cart/jam', bo), await post('/cart/tea', 'forged')]).to.eql([
    ['jam'],
    ['jam'],
    401,
  ]);
  expect(await post('/checkout', bo)).to.eql({ id: 1, buyer: 'bo', items: ['jam'] });
  const first = requestIds[bo];
  expect([await post('/checkout', ann), await post('/checkout', ann)]).to.eql([409, 400]);
  expect([await post('/sign-out', bo), await post('/cart/jam', bo)]).to.eql([204, 401]);
  await until(() => logged('shipped').length > 0 && logged('report').some(({ orders }) => orders === 1));

  await post('/cart/tea', ann);
  const purchase = post('/checkout', ann);
  await until(() => logged('charging').length === 2);
  shop.child.kill('SIGTERM');
  expect([await purchase, await shop.exited]).to.eql([{ id: 2, buyer: 'ann', items: ['tea'] }, 0]);

  expect(logged('receipt sent').map(({ order, requestId }) => [order, requestId])).to.eql([
    [1, first],
    [2, requestIds[ann]],
  ]);
  expect(logged('charging')[0]).to.include({ bean: 'Payments', requestId: first });
  expect(logged('report').filter(({ requestId }) => requestId)).to.eql([]);
  expect([logged('closed').length, shop.lines.filter((line) => JSON.parse(line).level > 30)]).to.eql([1, []]);
  return logged;
}

describe('the example web shop', () => {
  afterEach(killAll);

  it('serves two users on PGlite, and finishes a purchase before it exits on SIGTERM', async () => {
    expect((await drive({}))('shipped')).to.have.length(2);
  });

  it('does the same on PostgreSQL and Redis, where the last order waits for the next process', async () => {
    const [postgres, redis] = [await startPostgres(), await startRedis()];
    const pool = new pg.Pool({ connectionString: postgres.url });
    try {
      await drive({ DATABASE_URL: postgres.url, REDIS_URL: redis.url });
      expect((await pool.query('select count from stock order by item')).rows).to.eql([{ count: 0 }, { count: 99 }]);
      expect(redis.ask('XLEN', 'shop:ship-order')).to.equal('2');
    } finally {
      await Promise.all([pool.end().then(postgres.remove), redis.remove()]);
    }
  });

  it('refuses to start with a wrong setting, and names it', () => {
    const { status, stderr } = spawnSync(process.execPath, ['--import=tsx', MAIN], {
      env: { ...process.env, PORT: 'eighty' },
      encoding: 'utf8',
    });
    expect(status).to.equal(1);
    expect(stderr).to.include('The environment is wrong').and.include('PORT');
  });
});
