import { aFunction, aName, check, checkOptions } from '../core/checks.js';
import { show } from '../core/keys.js';
import { bounded, isThenable } from '../core/promises.js';
import { recordsOf } from '../instances/lists.js';
import type { InstanceRecord } from '../instances/record.js';
import { makersOf } from '../interception/chain.js';
import { scheduleDestroy } from '../lifecycle/end-beans.js';
import { Teardown, type Step } from '../lifecycle/teardown.js';
import type { Registrar } from '../modules/registrar.js';
import type { Bean } from '../registry/bean.js';
import type { ContainerState } from '../registry/container-state.js';
import { Layer } from '../registry/layer.js';
import type { LayerOptions } from './types.js';

export function pushLayer(registrar: Registrar, name: string | undefined, options?: LayerOptions): void {
  const { container } = registrar;
  if (name !== undefined) check(name, aName, 'The name of a layer');
  // A number is the index that `forEach` passes.
  if (typeof options !== 'number') checkOptions(options, { onPop: aFunction }, 'pushLayer');
  registrar.checkOpen();
  const layer = new Layer(true, name);
  layer.onPop = options?.onPop;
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
function empty(container: ContainerState, layers: readonly Layer[], teardown: Teardown, afterwards: () => void): void {
  const everyBean = container.treeBeans();
  const entries = [
    ...everyBean.flatMap((bean) => bean.wrappers.interceptors),
    ...container.tree().flatMap((each) => each.commonInterceptors),
  ];
  const stale = entries.filter(({ maker }) => maker && builtOn([maker], layers).length > 0);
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
  scheduleDestroy(teardown, beans, builtOn([...everyBean, ...makersOf(stale)], layers));
}

/** The steps that call each layer's `onPop`, once, the newest first. */
export function onPopSteps(container: ContainerState, layers: readonly Layer[]): Step[] {
  return [...layers].reverse().map((layer) => () => {
    const { onPop } = layer;
    layer.onPop = undefined;
    const result = onPop?.();
    return isThenable(result) ? bounded(result, container, () => `The onPop of layer ${show(layer.name)}`) : undefined;
  });
}

export function popLayers(
  container: ContainerState,
  layers: readonly Layer[],
  teardown = new Teardown(false),
): Promise<void> {
  for (const layer of layers) layer.closing = true;
  return teardown
    .schedule(...onPopSteps(container, layers), () =>
      empty(container, layers, teardown, () => container.dropLayers(layers)),
    )
    .run();
}

export function resetLayer(registrar: Registrar, teardown: Teardown): Promise<void> {
  const { container } = registrar;
  const { top } = container;
  if (!top.isPushed)
    return teardown.schedule(() => empty(container, [top], teardown, () => top.cleanups.clear(container.report))).run();
  pushLayer(registrar, top.name, { onPop: top.onPop });
  top.onPop = undefined;
  return popLayers(container, [top], teardown);
}

/** As `layersFrom`, for the newest layer of a name. */
export function layersFromName(container: ContainerState, name: string): Layer[] {
  check(name, aName, 'The name of a layer');
  return layersFrom(container, (layer) => layer.name === name);
}
