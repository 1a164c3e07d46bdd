import { cellsOf } from '../beans/cell.js';
import type { Cell } from '../beans/model.js';
import { Teardown } from '../beans/teardown.js';
import { aName, check } from '../core/checks.js';
import { scheduleDestroy } from './ending.js';
import type { Registry } from './registry.js';
import { Table } from './table.js';

export function pushLayer(registry: Registry, name: string | undefined): void {
  if (name !== undefined) check(name, aName, 'The name of a layer');
  registry.checkOpen();
  registry.layers.push(new Table(name));
  registry.invalidate();
}

/** The pushed layers from the newest that `matches` upwards, without those already being popped. */
export function layersFrom(registry: Registry, matches: (layer: Table) => boolean): Table[] {
  const pushed = registry.layers.slice(1).filter((layer) => !layer.closing);
  const position = pushed.findLastIndex(matches);
  return position < 0 ? [] : pushed.slice(position);
}

function builtOn(registry: Registry, layers: readonly Table[]): Cell[] {
  const cells = registry.tree().flatMap((each) => each.ownBeans().flatMap(cellsOf));
  return cells.filter((cell) => layers.some((layer) => cell.extras?.layers?.has(layer)));
}

/** Destroys the layers' beans, and disposes what was built on them. */
function empty(registry: Registry, layers: readonly Table[], afterwards: () => void): Promise<void> {
  const teardown = new Teardown(false);
  // The second sweep is for what was built on them while their hooks were being awaited.
  teardown.schedule(() => void teardown.end(builtOn(registry, layers)), afterwards);
  const beans = registry.ownBeans().filter((bean) => layers.includes(registry.tableOf(bean)));
  return scheduleDestroy(teardown, beans, builtOn(registry, layers)).run();
}

export function popLayers(registry: Registry, layers: readonly Table[]): Promise<void> {
  for (const layer of layers) layer.closing = true;
  return empty(registry, layers, () => registry.dropLayers(layers));
}

export function resetLayer(registry: Registry): Promise<void> {
  const { top, layers } = registry;
  if (top === layers[0]) return empty(registry, [top], () => top.lifetime.clear(registry.report));
  pushLayer(registry, top.name);
  return popLayers(registry, [top]);
}
