// Turns declared beans, whose graph is sound, into the model.
import { NO_KEY, type BeanModel, type Parameter } from '../model.js';
import { isReserved, lowerFirst, Names, toIdentifier } from '../names.js';
import { hiddenIn, nameKeys, type Key } from '../source/keys.js';
import type { Declared, Request } from '../source/reader.js';

type Matches = (request: Request) => readonly Declared[];

/** A function's bean is named for its type, as `db` or `replicaDb`, since that is what a getter gives. */
function identifierFor({ form, keys: [key], qualifier }: Declared): string {
  const words = form === 'class' || qualifier === undefined ? key.identifier : `${qualifier} ${key.identifier}`;
  const name = lowerFirst(toIdentifier(words));
  return isReserved(name) ? `${name}Bean` : name;
}

/** The names that the app writes are given out first, so that another bean of the same name does not change them. */
function identifiersOf(beans: readonly Declared[]): Map<Declared, string> {
  const names = new Names();
  const rank = ({ form, isEntrypoint }: Declared): number => (form === 'provided' ? 0 : isEntrypoint ? 1 : 2);
  return new Map(beans.toSorted((a, b) => rank(a) - rank(b)).map((bean) => [bean, names.take(identifierFor(bean))]));
}

/** Nothing for a parameter that no bean meets, and that the app could not or would not register one for. */
function keyOf(request: Request, matchesOf: Matches): Key | undefined {
  const { key, kind, optional, isForeign } = request;
  if (!key || matchesOf(request).length > 0) return key;
  return kind === 'assisted' || (isForeign && optional) || hiddenIn(key.description) ? undefined : key;
}

export function modelOf(declared: readonly Declared[], matchesOf: Matches, keepEnvironments: boolean): BeanModel[] {
  const asked = new Set(declared.flatMap(({ requests }) => requests.flatMap((each) => keyOf(each, matchesOf) ?? [])));
  const keysOf = ({ keys, foreignKeys }: Declared): [Key, ...Key[]] => [
    ...keys,
    ...foreignKeys.filter((key) => asked.has(key)),
  ];
  nameKeys([
    ...declared.filter(({ form }) => form === 'provided').flatMap(keysOf),
    ...declared.flatMap(keysOf),
    ...asked,
  ]);
  const identifiers = identifiersOf(declared);
  const models = new Map(
    declared.map((bean) => {
      const { foreignKeys: _, requests: __, assistedArgs: ___, isExclusive: ____, ...rest } = bean;
      const environments = keepEnvironments ? bean.environments : undefined;
      return [
        bean,
        {
          ...rest,
          identifier: identifiers.get(bean)!,
          keys: keysOf(bean),
          environments,
          parameters: [] as Parameter[],
        },
      ];
    }),
  );
  const parameterOf = (request: Request): Parameter => {
    const { name, location, kind, qualifier, optional } = request;
    if (kind === 'events' || kind === 'streams') return { name, location, kind };
    const [key, beans] = [keyOf(request, matchesOf), matchesOf(request).map((bean) => models.get(bean)!)];
    if (!key)
      return {
        name,
        location,
        kind: kind === 'list' && !optional ? kind : 'one',
        key: NO_KEY,
        qualifier,
        optional,
        beans,
      };
    return kind === 'assisted'
      ? { name, location, kind, beans: [beans[0]!] }
      : { name, location, kind, key, qualifier, optional: kind === 'list' ? request.hasDefault : optional, beans };
  };
  for (const [{ requests, assisted }, { parameters }] of models) {
    parameters.push(...requests.map(parameterOf));
    const isIdle = (last: Parameter): boolean =>
      'key' in last && last.key === NO_KEY && requests[parameters.length - 1]!.isOmissible;
    while (assisted.length === 0 && parameters.length > 0 && isIdle(parameters.at(-1)!)) parameters.pop();
  }
  return [...models.values()];
}
