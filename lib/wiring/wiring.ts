// The declared deps of a container's beans, as a graph.
import type { ParsedDep } from '../core/dependencies.js';
import type { BeanbusError } from '../core/errors.js';
import type { Bean } from '../registry/bean.js';
import { depsOf, prerequisitesOf } from '../registry/deps.js';

export interface Edge {
  readonly from: Bean;
  /** Unset if nothing meets the dep, or if it is ambiguous. */
  readonly to: Bean | undefined;
  readonly dep: ParsedDep;
  readonly prerequisite: boolean;
}

/** The edges from each bean. */
export type Wiring = Map<Bean, Edge[]>;

/** A problem, and where in the graph it lies. */
export interface Finding {
  readonly error: BeanbusError;
  readonly bean?: Bean;
  readonly edges: readonly Edge[];
}

function edgesFor(from: Bean, deps: readonly ParsedDep[], prerequisite: boolean): Edge[] {
  return deps.flatMap((dep) => {
    if (dep.via === 'builtIn') return [];
    const targets = from.container.targetsOf(dep).filter((bean) => !bean.destroyed);
    return (targets.length === 1 || (dep.all && targets.length > 0) ? targets : [undefined]).map((to) => ({
      from,
      to,
      dep,
      prerequisite,
    }));
  });
}

/** Takes in the hidden beans that a parent's beans use. A `forward` that cannot be read goes to `onFailure`. */
export function wiringOf(beans: readonly Bean[], onFailure: (error: unknown, bean: Bean) => void): Wiring {
  const wiring: Wiring = new Map(beans.map((bean) => [bean, []]));
  for (const bean of wiring.keys()) {
    try {
      const edges = [...edgesFor(bean, depsOf(bean), false), ...edgesFor(bean, prerequisitesOf(bean), true)];
      wiring.set(bean, edges);
      for (const { to } of edges) if (to && !wiring.has(to)) wiring.set(to, []);
    } catch (error) {
      onFailure(error, bean);
    }
  }
  return wiring;
}

/** An edge whose target is made before its source is. */
export type Eager = Edge & { readonly to: Bean };

export function isEagerEdge(edge: Edge): edge is Eager {
  return edge.to !== undefined && edge.dep.via === undefined;
}
