// The mistakes that only tags can make, so that `validate` has no search for them.
import { ts } from 'ts-morph';
import type { Problem } from '../model.js';
import { problemAt, showLocation } from '../problems.js';
import { attempt } from '../source/nodes.js';
import type { Argument, Declared, Reader, Request } from '../source/reader.js';
import { factoryType, listCandidates, nameOfBean } from './advice.js';
import { isAssisted, type Candidates } from './matching.js';

/** A provided or decorated bean is registered as the only one of its key. */
export function conflictsIn(here: Candidates, asked: ReadonlySet<unknown>): Problem[] {
  return here.beans.flatMap((bean) =>
    (bean.isExclusive ? bean.keys : []).flatMap((key) =>
      here
        .of(key)
        .filter((other) => other !== bean && other.qualifier === bean.qualifier && !isAssisted(other))
        .filter(
          (other) =>
            (other.keys.includes(key) || asked.has(key)) && (other.form !== 'decorated' || bean.form !== 'decorated'),
        )
        .map((other) =>
          problemAt(
            other.location,
            `${nameOfBean(other)} is a bean of ${key.name}, which ${bean.form === 'provided' ? 'is @Provided' : 'a decorator registers'} at ${showLocation(bean.location)}.`,
            'Tell them apart with @Named or @Environments.',
          ),
        ),
    ),
  );
}

function assistedProblems(bean: Declared): Problem[] {
  const name = nameOfBean(bean);
  if (bean.scope !== 'dependent') {
    const fix = bean.form === 'class' ? 'Tag it @Dependent.' : 'Leave the scope out of @Produces.';
    return [problemAt(bean.location, `${name} has @Assisted parameters, so each call makes a new one.`, fix)];
  }
  const what = `${name} has @Assisted parameters, so only a factory can make it.`;
  return [
    ...bean.observers.map(({ location }) => problemAt(location, what, 'Move the observer to another bean.')),
    ...(bean.isEntrypoint
      ? [problemAt(bean.location, what, 'Put @Entrypoint on a bean that takes that factory.')]
      : []),
  ];
}

function factoryProblems({ checker }: Reader, request: Request, beans: readonly Declared[]): Problem[] {
  const key = request.key!;
  if (beans.length > 1) {
    const what = `The factory ${request.name} would make another bean in each environment:`;
    return [problemAt(request.location, what, ...listCandidates(beans), 'Pass --environment.')];
  }
  const suits = (given: Argument, wanted: Argument): boolean =>
    given.description.id === wanted.description.id ||
    (!(wanted.type.flags & ts.TypeFlags.TypeParameter) && checker.isTypeAssignableTo(given.type, wanted.type));
  return beans
    .filter(
      ({ assistedArgs }) =>
        assistedArgs.length !== request.args.length || !request.args.every((each, i) => suits(each, assistedArgs[i]!)),
    )
    .map((bean) =>
      problemAt(
        request.location,
        `The parameters of ${request.name} are not the @Assisted ones of ${nameOfBean(bean)}.`,
        `Write ${factoryType(bean, key)}.`,
      ),
    );
}

/** `matchesOf` gives a parameter's beans in every environment together. */
export function ruleProblems(
  reader: Reader,
  beans: readonly Declared[],
  matchesOf: (request: Request) => readonly Declared[],
): Problem[] {
  const problems = beans.filter(isAssisted).flatMap(assistedProblems);
  for (const request of beans.flatMap(({ requests }) => requests)) {
    const matches = matchesOf(request);
    if (matches.length > 0)
      attempt(problems, () => reader.keys.requireText(request.key!.description, request.location));
    if (matches.some(({ form }) => form === 'decorated') && !request.key!.asClass) {
      const what = `${request.key!.name} is generic, and its decorator registers it for any type arguments.`;
      problems.push(problemAt(request.location, what, 'Give it a tag in place of the decorator.'));
    }
    if (request.kind === 'assisted') problems.push(...factoryProblems(reader, request, matches));
  }
  return problems;
}
