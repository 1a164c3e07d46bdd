import { PGlite } from '@electric-sql/pglite';
import { ReadyTimeoutError } from 'beanbus';
import { inTransaction } from 'beanbus/transactions';
import { expect } from 'chai';
import { Db, FAULTS, openBank, plan } from '../support/bank.js';
import { rejection } from '../support/helpers.js';

describe('transactions on PGlite', function () {
  this.timeout(120_000);
  let source;
  const query = async (db, text) => (await db.query(text)).rows;
  const begin = (pglite, work) => pglite.transaction((tx) => work(tx).then(() => tx.query('select 1')));
  before(async () => (source = await PGlite.create()));
  after(() => source.close());

  it('commit and announce exactly the transfers that had no fault', async () => {
    const [{ bank, audit }, faults] = [await openBank({ source, begin, query }), plan(80, FAULTS)];
    const outcomes = await Promise.allSettled(faults.map((fault, id) => bank.transfer(id, fault)));
    expect(outcomes.map(({ status }) => status)).to.eql(faults.map((fault) => (fault ? 'rejected' : 'fulfilled')));
    await audit(faults.flatMap((fault, id) => (fault ? [] : id)));
  });

  it("do not hang on a 'new' one, for which there is no second connection", async () => {
    const { container, bank, audit } = await openBank({ source, begin, query, nestedTimeout: 10 });
    const inner = () => inTransaction(container, Db, () => bank.transfer(1), { propagation: 'new' });
    await rejection(inTransaction(container, Db, inner), ReadyTimeoutError);
    await bank.transfer(2);
    await audit([2]);
  });
});
