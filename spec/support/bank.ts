// A bank whose transfers fail in planned ways, and the checks that must hold after any run of them.
import { Events, token } from 'beanbus';
import { registerTransactions, transactional } from 'beanbus/transactions';
import { expect } from 'chai';
import { makeServerContainer } from './helpers.js';

export const [Db, Source, Moved] = ['Db', 'Source', 'Moved'].map((name) => token(name));
const ACCOUNTS = 20;

const SCHEMA = [
  'drop table if exists transfers, accounts',
  'create table accounts (id int primary key, balance int)',
  `insert into accounts select id, 0 from generate_series(0, ${ACCOUNTS - 1}) id`,
  // Checked only by the commit, which can so be made to fail.
  'create table transfers (id int primary key, witness int references accounts deferrable initially deferred)',
];

const partiesOf = (id) => [id % ACCOUNTS, (id + 1 + (id % 7)) % ACCOUNTS];

/** `query(db, text)` gives the rows. `interrupt(id, fault, db)` runs between the debit and the credit. */
export async function openBank({ source, begin, query, interrupt = () => {}, ...options }) {
  const [delivered, transactionsOf] = [[], new Map()];
  const container = makeServerContainer().registerObject(Source, source);
  registerTransactions(container, Db, { source: Source, begin, ...options });

  class Ledger {
    constructor(db) {
      this.db = db;
    }
    async add(id, account, amount) {
      if (amount === undefined) throw new Error('planned');
      const [{ tx }] = await query(
        this.db,
        `update accounts set balance = balance + ${amount} where id = ${account} returning txid_current()::text tx`,
      );
      transactionsOf.set(id, new Set(transactionsOf.get(id)).add(tx));
    }
  }

  class Bank {
    constructor(deps) {
      Object.assign(this, deps);
    }
    async transfer(id, fault) {
      const { db, ledger, events } = this;
      const [from, to] = partiesOf(id);
      events.fire(Moved, id);
      await query(db, `select 1 from accounts where id in (${from}, ${to}) order by id for no key update`);
      await ledger.add(id, from, -id);
      await interrupt(id, fault, db);
      if (fault === 'throw') throw new Error('planned');
      await ledger.add(id, to, id);
      await query(db, `insert into transfers values (${id}, ${fault === 'commit' ? -1 : from})`);
      if (fault === 'swallowed call') await ledger.add(id).catch(() => {});
      if (fault === 'swallowed query') await query(db, 'select 1/0').catch(() => {});
    }
  }

  container.registerApplication(Ledger, {
    deps: [Db],
    interceptors: [transactional(Db, { propagation: 'mandatory' })],
  });
  container.registerApplication(Bank, {
    deps: { db: Db, ledger: Ledger, events: Events },
    interceptors: [transactional(Db)],
  });
  container.events.subscribeAsync(Moved, (id) => delivered.push(id), { during: 'afterCommit' });
  for (const statement of SCHEMA) await query(source, statement);

  /** `ids` are the transfers that must have committed. */
  async function audit(ids) {
    await container.events.idle();
    const stored = (await query(source, 'select id from transfers order by id')).map(({ id }) => id);
    expect(stored, 'committed').to.eql(ids);
    expect(
      delivered.toSorted((a, b) => a - b),
      'afterCommit deliveries',
    ).to.eql(ids);
    const balances = Array(ACCOUNTS).fill(0);
    for (const id of ids) partiesOf(id).forEach((account, isTo) => (balances[account] += isTo ? id : -id));
    expect((await query(source, 'select balance from accounts order by id')).map(({ balance }) => balance)).to.eql(
      balances,
    );
    const used = [...transactionsOf.values()].flatMap((each) => [...each]);
    expect([used.length, new Set(used).size], 'one transaction for each transfer, and its own').to.eql([
      transactionsOf.size,
      transactionsOf.size,
    ]);
  }

  return { container, bank: container.get(Bank), audit };
}

export const FAULTS = ['throw', 'commit', 'swallowed call', 'swallowed query'];

/** The faults of that many transfers, by id. Half have none. */
export function plan(count, faults) {
  return Array.from({ length: count }, (_, id) => faults[(id * 11) % (faults.length * 2)]);
}
