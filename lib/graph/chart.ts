// A module's graph as plain data, which is what the command prints and draws.
import { ValidationError } from '../core/bean-errors.js';
import { nameOf, show, type Key } from '../core/keys.js';
import { infoOf } from '../instances/info.js';
import type { Bean } from '../registry/bean.js';
import type { Edge } from '../wiring/wiring.js';
import { hidesDeps, type Examination } from './validate.js';

export interface ChartNode {
  readonly id: string;
  readonly name: string;
  /** As messages show it. */
  readonly qualifier: string | undefined;
  /** Unset for a bean that is asked for, but not registered. */
  readonly scope: string | undefined;
  readonly module: string | undefined;
  readonly unchecked: boolean;
  /** Which of `multi`, `primary` and `private` it is, if any. For an absent one, that it is `ambiguous`. */
  marks?: readonly string[];
  problem: boolean;
}

export interface ChartEdge {
  readonly from: string;
  readonly to: string;
  readonly kind: 'direct' | 'all' | 'instance' | 'proxy' | 'dependsOn';
  readonly optional: boolean;
  readonly problem: boolean;
}

export interface Chart {
  readonly nodes: readonly ChartNode[];
  readonly edges: readonly ChartEdge[];
  readonly problems: readonly { readonly code: string; readonly message: string; readonly path: readonly string[] }[];
  /** The numbered list of the problems, if there are any. */
  readonly report: string | undefined;
}

export function chartOf({ wiring, findings }: Examination): Chart {
  const nodes: ChartNode[] = [];
  const add = (key: Key, qualifier: unknown, bean?: Bean): ChartNode => {
    const marks = bean ? (['multi', 'primary', 'private'] as const).filter((mark) => infoOf(bean)[mark]) : [];
    const node: ChartNode = {
      id: `n${nodes.length}`,
      name: nameOf(key),
      qualifier: qualifier === undefined ? undefined : show(qualifier),
      scope: bean?.scope,
      module: bean?.registrar.module,
      unchecked: bean !== undefined && hidesDeps(bean),
      ...(marks.length > 0 && { marks }),
      problem: false,
    };
    nodes.push(node);
    return node;
  };
  const registered = new Map([...wiring.keys()].map((bean) => [bean, add(bean.key, bean.qualifier, bean)]));
  const absent = new Map<Key, Map<unknown, ChartNode>>();
  const target = ({ to, dep: { key, qualifier } }: Edge): ChartNode => {
    if (to) return registered.get(to)!;
    const byQualifier = absent.get(key) ?? new Map<unknown, ChartNode>();
    absent.set(key, byQualifier.set(qualifier, byQualifier.get(qualifier) ?? add(key, qualifier)));
    return byQualifier.get(qualifier)!;
  };

  const faulty = new Set(findings.flatMap(({ edges }) => edges));
  const edges = [...wiring.values()].flat().map((edge): ChartEdge => {
    const { dep, prerequisite } = edge;
    return {
      from: registered.get(edge.from)!.id,
      to: target(edge).id,
      kind: prerequisite ? 'dependsOn' : ((dep.via as ChartEdge['kind'] | undefined) ?? (dep.all ? 'all' : 'direct')),
      optional: dep.optional || dep.optionalHandle,
      problem: faulty.has(edge),
    };
  });
  for (const edge of faulty) (edge.to ? registered.get(edge.from)! : target(edge)).problem = true;
  for (const {
    error,
    edges: [edge],
  } of findings)
    if (edge && error.code === 'AMBIGUOUS_BEAN') target(edge).marks = ['ambiguous'];
  for (const { bean } of findings) if (bean) registered.get(bean)!.problem = true;

  const errors = findings.map(({ error }) => error);
  const problems = errors.map(({ code, message, path }) => ({ code, message, path }));
  return { nodes, edges, problems, report: errors.length > 0 ? new ValidationError(errors).message : undefined };
}
