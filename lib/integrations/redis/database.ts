// A client's duplicates use the database of its options, and not one that it has selected since.
import { randomUUID } from 'node:crypto';
import { ignore } from '../../core/promises.js';
import { InvalidArgumentError } from '../../index.js';
import { Connection } from './connection.js';
import { inTime, refusalOf } from './failures.js';
import { standalone, type NodeClient } from './topology.js';

/** The database that readers must select, if any. `stream` is one that they will read. */
export async function selectedDatabase(
  client: NodeClient,
  stream: string,
  timeout: number,
): Promise<string | undefined> {
  /** Gives `undefined` if Redis refuses. */
  const ask = (...args: string[]): Promise<unknown> =>
    inTime(
      client.sendCommand(args),
      timeout,
      'Redis did not tell which database the client uses',
      'Check that the client is ready, and is not waiting in a blocking command.',
    ).catch((error) => (refusalOf(error) ? undefined : Promise.reject(error)));

  const selected = / db=(\d+)/.exec(String(await ask('CLIENT', 'INFO')))?.[1];
  if (selected !== undefined) return Number(selected) === (client.options?.database ?? 0) ? undefined : selected;

  // Redis will not say, so the client leaves a mark that needs only stream commands, and a duplicate looks for it.
  const mark = `beanbus-probe-${randomUUID()}`;
  if (!(await ask('XGROUP', 'CREATE', stream, mark, '$', 'MKSTREAM'))) return undefined;
  const duplicate = new Connection(standalone(client), timeout);
  try {
    await duplicate.send(stream, ['XPENDING', stream, mark]);
  } catch (error) {
    if (refusalOf(error) === 'NOGROUP') {
      throw new InvalidArgumentError(
        'The Redis client has selected a database, and Redis will not say which.',
        'Give createClient the "database" option instead of calling select, or allow its user +client|info.',
      );
    }
    if (!refusalOf(error)) throw error;
  } finally {
    duplicate.close();
    await ask('XGROUP', 'DESTROY', stream, mark).catch(ignore);
  }
  return undefined;
}
