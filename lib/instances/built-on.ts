import type { Layer } from '../registry/layer.js';
import { READY, type InstanceRecord } from './record.js';

/** Marks an instance that is being made as built on the layers, so that popping one of them disposes it. */
export function buildOn(layers: Iterable<Layer>, record: InstanceRecord | undefined): undefined {
  if (record && record.state < READY) for (const layer of layers) (record.layers ??= new Set()).add(layer);
}
