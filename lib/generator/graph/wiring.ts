// Has `validate`'s own searches examine the graph, and locates what they find in the source.
import type { Container } from '../../container/container.js';
import { named } from '../../core/dependencies.js';
import type { BeanbusError } from '../../core/errors.js';
import { label, token, type Key, type Token } from '../../core/keys.js';
import { ignore } from '../../core/promises.js';
import { defineModule } from '../../graph/define-module.js';
import { dryRun } from '../../graph/validate.js';
import type { Finding } from '../../wiring/wiring.js';
import type { Problem } from '../model.js';
import { problemAt } from '../problems.js';
import type { Declared, Reader, Request } from '../source/reader.js';
import { listCandidates, type Adviser } from './advice.js';
import { isAssisted, type Candidates } from './matching.js';

function isEager({ kind }: Request): boolean {
  return kind === 'one' || kind === 'list';
}

function isUnmet(request: Request, here: Candidates, { refused }: Reader): boolean {
  const { key, kind, optional } = request;
  if (!key || kind === 'list') return false;
  const { length } = here.matching(request);
  if (length > 0) return length > 1;
  // An optional parameter that only a factory could meet is a mistake, not an absence.
  return optional
    ? here.of(key).some((bean) => isAssisted(bean) !== (kind === 'assisted'))
    : !refused.has(key.type.symbol);
}

function register(container: Container, scope: string, key: Token<unknown>, deps: Token<unknown>[]): void {
  const options = { useFactory: ignore, deps };
  if (scope === 'dependent') container.registerDependent(key, options);
  else if (scope === 'singleton') container.registerSingleton(key, options);
  else if (scope === 'application' || scope === 'object') container.registerApplication(key, options);
  else container.registerScoped(scope, key, options);
}

/** What failed and the path, without the fix. */
function statementOf({ message }: BeanbusError): [what: string, ...path: string[]] {
  const [what, ...rest] = message.split('\n  ');
  return [what!, ...rest.filter((line) => line.startsWith('Needed by: '))];
}

/** Every missing, ambiguous, circular and scope-mismatched dep in one environment. */
export async function wiringProblems(reader: Reader, here: Candidates, adviser: Adviser): Promise<Problem[]> {
  // The matching is done, so each bean gets a token of its own, and each unmet parameter one that nothing has.
  const tokens = new Map(here.beans.map((bean) => [bean, token(bean.keys[0].name)]));
  const beans = new Map<Key, Declared>([...tokens].map(([bean, key]) => [key, bean]));
  const unmet = new Map<Key, Request>();
  const depsOf = (request: Request): Token<unknown>[] => {
    if (!isUnmet(request, here, reader))
      return isEager(request) ? here.matching(request).map((bean) => tokens.get(bean)!) : [];
    const key = token(request.key!.name);
    unmet.set(key, request);
    return [named(key, request.qualifier) as never];
  };
  const locate = ({ error, edges }: Finding): Problem => {
    const [what, ...path] = statementOf(error);
    const [{ from, dep }, last] = [edges[0]!, beans.get(edges.at(-1)!.dep.key)];
    const request = unmet.get(dep.key);
    if (request) {
      const matches = here.matching(request);
      if (matches.length === 0) return problemAt(request.location, what, ...path, adviser.onMissing(request, here));
      const fix = `Tag just one with @Primary, tell them apart with @Named${request.kind === 'one' ? `, or ask for ${request.key!.name}[]` : ''}.`;
      const several = `${matches.length} beans match ${label(dep.key, request.qualifier)}:`;
      return problemAt(request.location, several, ...listCandidates(matches), ...path, fix);
    }
    const [owner, target] = [beans.get(from.key)!, beans.get(dep.key)!];
    const { location, key } = owner.requests.find((each) => isEager(each) && here.matching(each).includes(target))!;
    const provider = `a provider, () => ${key!.name}`;
    const fix =
      error.code === 'SCOPE_MISMATCH'
        ? `Take ${provider}, or give ${owner.keys[0].name} the ${last!.scope} scope.`
        : `Break the ${error.code === 'CIRCULAR_DEPENDENCY' ? 'cycle' : 'chain'}, or take ${provider}.`;
    return problemAt(location, what, ...path, fix);
  };
  const module = defineModule({
    name: 'generate',
    register(container) {
      for (const [bean, key] of tokens) register(container, bean.scope, key, bean.requests.flatMap(depsOf));
    },
  });
  return dryRun(module, {}, ({ findings }) => findings.map(locate));
}
