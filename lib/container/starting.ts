import { conclude } from '../bus/events.js';
import { ValidationError } from '../core/errors.js';
import { examine } from '../graph/problems.js';
import { announce, Startup } from './announcements.js';
import { loadsInProgress } from './loading.js';
import { allReady } from './readiness.js';
import type { Registry } from './registry.js';

async function run(registry: Registry): Promise<void> {
  await loadsInProgress(registry);
  const { findings } = examine(registry.listed());
  if (findings.length > 0) throw new ValidationError(findings.map(({ error }) => error));
  await allReady(registry);
  registry.checkOpen();
  await conclude(announce(registry, Startup, registry.tree()));
}

/** Starts once. After a failure or a reset, the next call starts again. */
export async function start(registry: Registry): Promise<void> {
  registry.checkOpen();
  const started = (registry.started ??= run(registry));
  try {
    await started;
  } catch (error) {
    if (registry.started === started) registry.started = undefined;
    throw error;
  }
}
