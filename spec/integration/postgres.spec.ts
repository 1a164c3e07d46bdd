import { once } from 'node:events';
import { request } from 'node:http';
import { pathToFileURL } from 'node:url';
import { ReadyTimeoutError, token } from 'beanbus';
import { requestContext } from 'beanbus/http';
import { inTransaction, registerTransactions } from 'beanbus/transactions';
import { expect } from 'chai';
import express from 'express';
import { Kysely, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import { Db, FAULTS, openBank, plan } from '../support/bank.js';
import { deferred, failing, rejection, tick, until } from '../support/helpers.js';
import { startPostgres } from '../support/postgres-server.js';
import { writeSamples } from '../support/samples.js';

const libraries = {
  pg: { wrap: (pool) => pool, query: async (db, text) => (await db.query(text)).rows },
  kysely: {
    wrap: (pool) =>
      new Kysely({
        dialect: new PostgresDialect({ pool: pool.on('connect', (client) => client.on('error', () => {})) }),
      }),
    query: async (db, text) => (await sql.raw(text).execute(db)).rows,
  },
};

describe('transactions on PostgreSQL', () => {
  let postgres, admin;
  before(async () => {
    postgres = await startPostgres();
    admin = new pg.Pool({ connectionString: postgres.url, max: 2 });
    await admin.query('create database other');
  });
  after(() => admin.end().then(postgres.remove));

  for (const [name, { wrap, query }] of Object.entries(libraries)) {
    describe(`through ${name}, with the manual's recipe`, () => {
      let begin, pools;
      const connect = (max, url = postgres.url) =>
        wrap(pools[pools.push(new pg.Pool({ connectionString: url, max })) - 1]);

      before(async () => {
        const { file } = writeSamples().find((sample) => sample.file.endsWith(`${name}.ts`));
        ({ begin } = await import(pathToFileURL(file).href));
      });
      beforeEach(() => (pools = []));
      afterEach(async () => {
        await until(() => pools.every((pool) => pool.idleCount === pool.totalCount && pool.waitingCount === 0));
        const open = await admin.query("select 1 from pg_stat_activity where state like 'idle in transaction%'");
        expect(open.rows).to.eql([]);
        await Promise.all(pools.map((pool) => pool.end()));
      });

      for (const waitForHandler of [0, 60_000]) {
        it(`keep 1,000 transfers at once on 10 connections whole, with waitForHandler: ${waitForHandler}`, async () => {
          const faults = plan(1000, [...FAULTS, 'hang up', 'kill']);
          const [clients, closes, outcomes] = [[], [], []];
          async function interrupt(id, fault, db) {
            if (fault === 'hang up') await (clients[id].destroy(), closes[id].then(tick));
            if (fault !== 'kill') return;
            const [{ pid }] = await query(db, 'select pg_backend_pid() pid');
            await admin.query('select pg_terminate_backend($1, 30000)', [pid]);
          }
          const { container, bank, audit } = await openBank({ source: connect(10), begin, query, interrupt });
          const everyone = deferred();
          let arrived = 0;
          const app = express().use(requestContext(container, { waitForHandler }));
          app.post('/:id', ({ params: { id } }, response) => {
            closes[id] = once(response, 'close');
            if (++arrived === faults.length) everyone.resolve();
            const transfer = everyone.promise.then(() => bank.transfer(Number(id), faults[id]));
            outcomes[id] = transfer
              .then(
                () => true,
                () => false,
              )
              .finally(() => response.end());
          });
          const server = app.listen({ port: 0, host: '127.0.0.1', backlog: 2000 });
          await once(server, 'listening');
          const target = { host: '127.0.0.1', port: server.address().port, method: 'POST', agent: false };
          faults.forEach((_, id) =>
            (clients[id] = request({ ...target, path: `/${id}` }, (it) => it.resume()).on('error', () => {})).end(),
          );
          try {
            await everyone.promise;
            const succeeds = faults.map((fault) => !fault || (fault === 'hang up' && waitForHandler > 0));
            expect(await Promise.all(outcomes)).to.eql(succeeds);
            await audit(succeeds.flatMap((yes, id) => (yes ? id : [])));
          } finally {
            server.close().closeAllConnections();
          }
        });
      }

      it('of two databases commit and roll back apart', async () => {
        const [Other, OtherSource] = [token('Other'), token('OtherSource')];
        const { container, bank, audit } = await openBank({ source: connect(2), begin, query });
        container.registerObject(OtherSource, connect(2, postgres.url.replace(/postgres$/, 'other')));
        registerTransactions(container, Other, { source: OtherSource, begin });
        const other = container.get(Other);
        await query(other, `create table notes_${name} (id int)`);
        const note = (id) => query(other, `insert into notes_${name} values (${id})`);
        await rejection(
          inTransaction(container, Other, () =>
            note(1)
              .then(() => bank.transfer(1))
              .then(failing('no')),
          ),
        );
        await inTransaction(container, Other, () => note(2).then(() => rejection(bank.transfer(2, 'throw'))));
        expect(await query(other, `select id from notes_${name}`)).to.eql([{ id: 2 }]);
        await audit([1]);
      });

      it("keep a 'new' one that commits within one that fails", async () => {
        const { container, bank, audit } = await openBank({ source: connect(2), begin, query });
        const inner = () => inTransaction(container, Db, () => bank.transfer(10), { propagation: 'new' });
        await rejection(inTransaction(container, Db, () => bank.transfer(1).then(inner).then(failing('no'))));
        await audit([10]);
      });

      it("do not hang when 'new' meets an exhausted pool", async () => {
        const { container, bank, audit } = await openBank({ source: connect(1), begin, query, nestedTimeout: 50 });
        const inner = () => inTransaction(container, Db, () => bank.transfer(1), { propagation: 'new' });
        await rejection(inTransaction(container, Db, inner), ReadyTimeoutError);
        await bank.transfer(2);
        await audit([2]);
      });
    });
  }
});
