import { aName, check } from '../core/checks.js';
import { recordsOf } from '../instances/lists.js';
import type { InstanceRecord } from '../instances/record.js';
import { makersOf } from '../interception/chain.js';
import { scheduleDestroy } from '../lifecycle/end-beans.js';
import { Teardown } from '../lifecycle/teardown.js';
import type { Registrar } from '../modules/registrar.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { Layer } from '../registry/layer.js';

export function pushLayer(registrar: Registrar, name: string | undefined): void {
  const { container } = registrar;
  if (name !== undefined) check(name, aName, 'The name of a layer');
  registrar.checkOpen();
  const layer = new Layer(true, name);
  container.layers.push(layer);
  container.invalidate();
  registrar.layer &&= layer;
  if (registrar.module !== undefined)
    registrar.beforeUnload.add(() => (layer.closing ? undefined : popLayers(container, [layer])));
}

/** The pushed layers from the newest that `matches` upwards, without those already being popped. */
export function layersFrom(container: ContainerState, matches: (layer: Layer) => boolean): Layer[] {
  const pushed = container.layers.slice(1).filter((layer) => !layer.closing);
  const position = pushed.findLastIndex(matches);
  return position < 0 ? [] : pushed.slice(position);
}

function builtOn(beans: readonly Bean[], layers: readonly Layer[]): InstanceRecord[] {
  return beans.flatMap(recordsOf).filter((record) => layers.some((layer) => record.layers?.has(layer)));
}

/** Destroys the layers' beans, and disposes what was built on them, interceptors included. */
function empty(container: ContainerState, layers: readonly Layer[], afterwards: () => void): Promise<void> {
  const everyBean = container.treeBeans();
  const entries = [
    ...everyBean.flatMap((bean) => bean.wrappers.interceptors),
    ...container.tree().flatMap((each) => each.commonInterceptors),
  ];
  const stale = entries.filter(({ maker }) => maker && builtOn([maker], layers).length > 0);
  const teardown = new Teardown(false);
  teardown.schedule(
    // For what was built on them while their hooks were being awaited.
    () => void teardown.end(builtOn(container.treeBeans(), layers)),
    () => {
      for (const entry of stale) entry.interceptor = undefined;
      if (stale.length > 0) container.treeBeans().forEach((bean) => bean.refresh());
    },
    afterwards,
  );
  const beans = container.ownBeans().filter((bean) => layers.includes(bean.layer));
  return scheduleDestroy(teardown, beans, builtOn([...everyBean, ...makersOf(stale)], layers)).run();
}

export function popLayers(container: ContainerState, layers: readonly Layer[]): Promise<void> {
  for (const layer of layers) layer.closing = true;
  return empty(container, layers, () => container.dropLayers(layers));
}

export function resetLayer(registrar: Registrar): Promise<void> {
  const { container } = registrar;
  const { top, layers } = container;
  if (top === layers[0]) return empty(container, [top], () => top.cleanups.clear(container.report));
  pushLayer(registrar, top.name);
  return popLayers(container, [top]);
}
