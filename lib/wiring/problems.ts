// Finds what would fail in a look-up, without making anything. Each search is linear in the graph.
import { components } from '../core/components.js';
import { nameOf } from '../core/keys.js';
import {
  circular,
  creationFailure,
  MAX_DEPTH,
  mismatch,
  notFound,
  outlives,
  tooDeep,
  unproxiable,
} from '../instances/failures.js';
import type { Bean } from '../registry/bean.js';
import { trespass } from './exports.js';
import { isEagerEdge, wiringOf, type Eager, type Finding, type Wiring } from './wiring.js';

/** A knot of beans can hold exponentially many cycles, and breaking a few usually undoes it. */
const CYCLES_PER_KNOT = 10;
/** How many of a bean's consumers lead up to it in a path. */
const LEAD_IN = 8;

type Graph = Map<Bean, Eager[]>;

function pathAlong(edges: readonly Eager[]): string[] {
  return [edges[0]!.from, ...edges.map(({ to }) => to)].map(({ key }) => nameOf(key));
}

function unmet(wiring: Wiring, users: Graph): Finding[] {
  return [...wiring.values()].flat().flatMap((edge) => {
    const { from, to, dep } = edge;
    // An instance() handle may be for a bean that comes later: that is what isResolvable is for.
    const mayBeAbsent = dep.optional || dep.optionalHandle || dep.via === 'instance';
    const missing = !to && !dep.all && (!mayBeAbsent || from.container.targetsOf(dep).length > 1);
    if (!missing && !(dep.via === 'proxy' && to?.lifetime === 'dependent')) return [];
    const beans = new Set([from]);
    for (const bean of beans) if (beans.size <= LEAD_IN && users.get(bean)![0]) beans.add(users.get(bean)![0]!.from);
    const path = [...[...beans].reverse(), dep].map(({ key }) => nameOf(key));
    return {
      error: to ? unproxiable(to, path) : notFound(from.container, dep.key, dep.qualifier, path),
      edges: [edge],
    };
  });
}

function shortestCycle(start: Bean, graph: Graph, knot: Set<Bean>): Eager[] | undefined {
  const reachedBy = new Map<Bean, Eager>();
  const queue = [start];
  for (const bean of queue) {
    for (const edge of graph.get(bean)!) {
      if (edge.to === start) {
        const cycle = [edge];
        while (cycle.at(-1)!.from !== start) cycle.push(reachedBy.get(cycle.at(-1)!.from)!);
        return cycle.reverse();
      }
      if (!knot.has(edge.to) || reachedBy.has(edge.to)) continue;
      reachedBy.set(edge.to, edge);
      queue.push(edge.to);
    }
  }
  return undefined;
}

/** A cycle through each bean of the knot that is on none so far. */
function cycles(beans: Bean[], graph: Graph): Finding[] {
  const [knot, unexplained] = [new Set(beans), new Set(beans)];
  const findings = [];
  for (const start of unexplained) {
    const edges = shortestCycle(start, graph, knot);
    if (!edges || findings.length === CYCLES_PER_KNOT) break;
    findings.push({ error: circular(pathAlong(edges)), edges });
    for (const { to } of edges) unexplained.delete(to);
  }
  return findings;
}

/** Walks back from the beans of one scope, through dependents, to whatever would capture them. */
function mismatches(scope: string, beans: Bean[], users: Graph): Finding[] {
  const onwards = new Map<Bean, Eager>();
  const findings = [];
  for (const bean of beans) {
    for (const edge of users.get(bean)!) {
      const { from } = edge;
      if (from.lifetime === 'dependent' && !onwards.has(from)) {
        onwards.set(from, edge);
        beans.push(from);
      } else if (outlives(from, scope)) {
        const edges = [edge];
        for (let next = onwards.get(bean); next; next = onwards.get(next.to)) edges.push(next);
        findings.push({ error: mismatch(from, edges.at(-1)!.to, pathAlong(edges)), edges });
      }
    }
  }
  return findings;
}

/** Only a chain of dependents is sure to be too deep: any other bean may have been made already. */
function longChains(ordered: Bean[], graph: Graph): Finding[] {
  const chains = new Map<Bean, { readonly depth: number; readonly next?: Eager }>();
  return ordered.flatMap((bean) => {
    let chain: { depth: number; next?: Eager } = { depth: 1 };
    for (const next of graph.get(bean)!) {
      const below = next.to.lifetime === 'dependent' ? (chains.get(next.to)?.depth ?? 0) : 0;
      if (below >= chain.depth) chain = { depth: below + 1, next };
    }
    chains.set(bean, chain);
    if (chain.depth !== MAX_DEPTH + 1) return [];
    const edges = [];
    for (let { next } = chain; next; next = chains.get(next.to)!.next) edges.push(next);
    return { error: tooDeep(pathAlong(edges)), edges };
  });
}

export function examine(beans: readonly Bean[]): { wiring: Wiring; findings: Finding[] } {
  const unreadable: Finding[] = [];
  const wiring = wiringOf(beans, (error, bean) =>
    unreadable.push({ error: creationFailure(error, bean, [nameOf(bean.key)]), bean, edges: [] }),
  );
  const graph: Graph = new Map();
  const users: Graph = new Map([...wiring.keys()].map((bean) => [bean, []]));
  const byScope = new Map<string, Bean[]>();
  for (const [bean, edges] of wiring) {
    graph.set(bean, edges.filter(isEagerEdge));
    for (const edge of graph.get(bean)!) users.get(edge.to)!.push(edge);
    if (bean.lifetime === 'scoped' && !byScope.get(bean.scope)?.push(bean)) byScope.set(bean.scope, [bean]);
  }
  const knots = components(graph.keys(), (bean) => graph.get(bean)!.map(({ to }) => to));
  const findings = [
    ...unreadable,
    ...unmet(wiring, users),
    ...[...wiring.values()].flat().flatMap(trespass),
    ...knots.flatMap((knot) => cycles(knot, graph)),
    ...[...byScope].flatMap(([scope, scoped]) => mismatches(scope, scoped, users)),
    ...longChains(knots.flat(), graph),
  ];
  return { wiring, findings };
}
