import { ValidationError } from '../core/bean-errors.js';
import { loadsInProgress } from '../modules/loading.js';
import type { ContainerState } from '../registry/container-state.js';
import { allReady } from '../resolution/readiness.js';
import { examine } from '../wiring/problems.js';
import { announce, Startup } from './announcements.js';

async function run(container: ContainerState): Promise<void> {
  await loadsInProgress(container);
  const { findings } = examine(container.listed());
  if (findings.length > 0) throw new ValidationError(findings.map(({ error }) => error));
  await allReady(container);
  container.checkOpen();
  await announce(container, Startup, container.tree()).conclude();
}

/** Starts once. After a failure or a reset, the next call starts again. */
export async function start(container: ContainerState): Promise<void> {
  container.checkOpen();
  const started = (container.started ??= run(container));
  try {
    await started;
  } catch (error) {
    if (container.started === started) container.started = undefined;
    throw error;
  }
}
