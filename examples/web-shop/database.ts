import { PGlite } from '@electric-sql/pglite';
import { defineModule, token } from 'beanbus';
import { registerTransactions } from 'beanbus/transactions';
import pg from 'pg';
import type { Logger } from 'pino';
import { basics, Config, Log } from './config.js';

export interface Db {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}
/** Inside a transaction this reaches its connection, and outside one the pool. */
export const Db = token<Db>('Db');

interface Pool extends Db {
  transaction(work: (client: Db) => Promise<unknown>): Promise<unknown>;
  close(): Promise<void>;
}
const Pool = token<Pool>('Pool');

function connect(connectionString: string, log: Logger): Pool {
  const pool = new pg.Pool({ connectionString });
  pool.on('error', () => {}).on('connect', (client) => client.on('error', (error) => log.error(error)));
  return {
    query: (text, values) => pool.query(text, values),
    close: () => pool.end(),
    async transaction(work) {
      const client = await pool.connect();
      try {
        await client.query('begin');
        await work(client);
        await client.query('commit');
        client.release();
      } catch (error) {
        // Dropping the connection rolls back, whatever state it is in.
        client.release(true);
        throw error;
      }
    },
  };
}

async function migrate(db: Db): Promise<void> {
  await db.query('create table if not exists stock (item text primary key, count int)');
  await db.query('create table if not exists orders (id serial primary key, buyer text, items text[])');
  await db.query("insert into stock values ('tea', 100), ('jam', 1) on conflict do nothing");
}

export const database = defineModule({
  name: 'database',
  imports: [basics],
  exports: [Db],
  register(container) {
    container.registerSingleton(Pool, {
      useFactory: ({ DATABASE_URL }, log) => (DATABASE_URL ? connect(DATABASE_URL, log) : PGlite.create()),
      deps: [Config, Log],
      postConstruct: migrate,
      dispose: (pool) => pool.close(),
    });
    registerTransactions(container, Db, { source: Pool, begin: (pool, work) => pool.transaction(work) });
  },
});
