// From declared beans to the model, or to every problem in their graph.
import { entryOf, unique } from '../../core/collections.js';
import { didYouMean } from '../../core/suggest.js';
import type { BeanModel, Problem } from '../model.js';
import { showProblem } from '../problems.js';
import type { Declared, Reader, Request } from '../source/reader.js';
import { Adviser } from './advice.js';
import { Candidates } from './matching.js';
import { modelOf } from './model-of.js';
import { nearMisses } from './near-misses.js';
import { conflictsIn, ruleProblems } from './rules.js';
import { wiringProblems } from './wiring.js';

function activeIn(beans: readonly Declared[], active: readonly string[]): Declared[] {
  return beans.filter(({ environments }) => environments?.some((name) => active.includes(name)) ?? true);
}

function environmentsOf(beans: readonly Declared[]): string[] {
  return unique(beans.flatMap(({ environments }) => environments ?? [])).sort();
}

/** An environment that no tag names is allowed, as `production` is when only `test` differs, but may be a slip. */
export function environmentNotes(beans: readonly Declared[], chosen: readonly string[]): string[] {
  const known = environmentsOf(beans);
  return chosen.flatMap((name) => {
    const suggestion = known.includes(name) ? '' : didYouMean(name, known);
    return suggestion ? `No tag names the environment ${JSON.stringify(name)}.${suggestion}` : [];
  });
}

/** A problem that only some environments have says which. */
function merge(found: ReadonlyMap<string, readonly Problem[]>): Problem[] {
  const merged = new Map<string, { problem: Problem; names: Set<string> }>();
  for (const [name, problems] of found) {
    for (const problem of problems)
      entryOf(merged, showProblem(problem), () => ({ problem, names: new Set<string>() })).names.add(name);
  }
  return [...merged.values()].map(({ problem, names }) =>
    names.size === found.size
      ? problem
      : { ...problem, message: `In the environment ${[...names].join(', ')}: ${problem.message}` },
  );
}

/** With no `chosen` environments the model has the beans of all, and each that a tag names is checked alone. */
export async function resolveGraph(
  reader: Reader,
  declared: readonly Declared[],
  chosen: readonly string[] | undefined,
): Promise<{ beans?: BeanModel[]; problems: Problem[] }> {
  const beans = chosen ? activeIn(declared, chosen) : declared;
  const everywhere = new Candidates(declared);
  const names = chosen ? [] : environmentsOf(declared);
  const views = new Map(names.map((name) => [name, new Candidates(activeIn(declared, [name]))]));
  if (views.size === 0) views.set('', chosen ? new Candidates(beans) : everywhere);
  const matches = new Map<Request, Set<Declared>>();
  const found = new Map<string, Problem[]>();
  const adviser = new Adviser(reader, everywhere);
  const asked = new Set(beans.flatMap(({ requests }) => requests.map(({ key }) => key)));
  for (const [name, here] of views) {
    found.set(name, [...conflictsIn(here, asked), ...(await wiringProblems(reader, here, adviser))]);
    for (const request of here.beans.flatMap(({ requests }) => requests)) {
      const met = here.matching(request);
      if (request.kind !== 'list' && met.length > 1) continue;
      for (const bean of met) entryOf(matches, request, () => new Set()).add(bean);
    }
  }
  const matchesOf = (request: Request): Declared[] => [...(matches.get(request) ?? [])];
  const missed = nearMisses(
    reader,
    beans.flatMap(({ requests }) => requests),
    everywhere,
  );
  const problems = [...reader.problems, ...merge(found), ...missed, ...ruleProblems(reader, beans, matchesOf)];
  return problems.length > 0 ? { problems } : { beans: modelOf(beans, matchesOf, !chosen), problems };
}
