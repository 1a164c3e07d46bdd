import { refresh } from '../beans/bean.js';
import { cellsOf } from '../beans/cell.js';
import type { Bean, Cell } from '../beans/model.js';
import { Teardown } from '../beans/teardown.js';
import { aName, check } from '../core/checks.js';
import { scheduleDestroy } from './ending.js';
import { makersOf } from './interception.js';
import type { Registrar } from './registrar.js';
import type { Registry } from './registry.js';
import { Table } from './table.js';

export function pushLayer(registrar: Registrar, name: string | undefined): void {
  const { registry } = registrar;
  if (name !== undefined) check(name, aName, 'The name of a layer');
  registrar.checkOpen();
  const layer = new Table(name);
  registry.layers.push(layer);
  registry.invalidate();
  registrar.layer &&= layer;
  if (registrar.module !== undefined)
    registrar.preludes.add(() => (layer.closing ? undefined : popLayers(registry, [layer])));
}

/** The pushed layers from the newest that `matches` upwards, without those already being popped. */
export function layersFrom(registry: Registry, matches: (layer: Table) => boolean): Table[] {
  const pushed = registry.layers.slice(1).filter((layer) => !layer.closing);
  const position = pushed.findLastIndex(matches);
  return position < 0 ? [] : pushed.slice(position);
}

function builtOn(beans: readonly Bean[], layers: readonly Table[]): Cell[] {
  return beans.flatMap(cellsOf).filter((cell) => layers.some((layer) => cell.extras?.layers?.has(layer)));
}

/** Destroys the layers' beans, and disposes what was built on them, interceptors included. */
function empty(registry: Registry, layers: readonly Table[], afterwards: () => void): Promise<void> {
  const everyBean = registry.treeBeans();
  const entries = [
    ...everyBean.flatMap((bean) => bean.interceptors),
    ...registry.tree().flatMap((each) => each.commonInterceptors),
  ];
  const stale = entries.filter(({ maker }) => maker && builtOn([maker], layers).length > 0);
  const teardown = new Teardown(false);
  teardown.schedule(
    // For what was built on them while their hooks were being awaited.
    () => void teardown.end(builtOn(registry.treeBeans(), layers)),
    () => {
      for (const entry of stale) entry.interceptor = undefined;
      if (stale.length > 0) registry.treeBeans().forEach(refresh);
    },
    afterwards,
  );
  const beans = registry.ownBeans().filter((bean) => layers.includes(registry.tableOf(bean)));
  return scheduleDestroy(teardown, beans, builtOn([...everyBean, ...makersOf(stale)], layers)).run();
}

export function popLayers(registry: Registry, layers: readonly Table[]): Promise<void> {
  for (const layer of layers) layer.closing = true;
  return empty(registry, layers, () => registry.dropLayers(layers));
}

export function resetLayer(registrar: Registrar): Promise<void> {
  const { registry } = registrar;
  const { top, layers } = registry;
  if (top === layers[0]) return empty(registry, [top], () => top.lifetime.clear(registry.report));
  pushLayer(registrar, top.name);
  return popLayers(registry, [top]);
}
