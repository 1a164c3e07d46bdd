// The fixes for a parameter that no single bean meets, in terms of tags.
import { ts } from 'ts-morph';
import { show } from '../../core/keys.js';
import { didYouMean } from '../../core/suggest.js';
import { showLocation } from '../problems.js';
import { UNBOUND } from '../source/declared-types.js';
import type { Key } from '../source/keys.js';
import { attempt, hasModifier, locationOf } from '../source/nodes.js';
import type { Declared, Reader, Request } from '../source/reader.js';
import { isAssisted, keysOf, type Candidates } from './matching.js';

const MOST_SHOWN = 10;

export function nameOfBean({ form, source, keys }: Declared): string {
  return form === 'function' ? `${source!.name}()` : keys[0].name;
}

/** The type of the function that makes an assisted bean. */
export function factoryType({ assistedArgs }: Declared, key: Key): string {
  return `(${assistedArgs.map(({ name, description }) => `${name}: ${description.name}`).join(', ')}) => ${key.name}`;
}

export function listCandidates(beans: readonly Declared[]): string[] {
  const lines = beans.slice(0, MOST_SHOWN).map((bean) => {
    const details = [bean.scope, ...(bean.primary ? ['primary'] : [])].join(', ');
    return `${nameOfBean(bean)} (${details}) at ${showLocation(bean.location)}`;
  });
  return beans.length > MOST_SHOWN ? [...lines, '...'] : lines;
}

/** Words the fixes for one project. */
export class Adviser {
  readonly #reader: Reader;
  readonly #everywhere: Candidates;
  #keysByName: Map<string, Key> | undefined;

  constructor(reader: Reader, everywhere: Candidates) {
    this.#reader = reader;
    this.#everywhere = everywhere;
  }

  onMissing(request: Request, here: Candidates): string {
    const key = request.key!;
    const beans = here.of(key);
    const fitting = beans.filter((bean) => isAssisted(bean) === (request.kind === 'assisted'));
    const [elsewhere] = this.#everywhere.matching(request);
    if (elsewhere) {
      const environments = elsewhere.environments!.join(', ');
      return `${nameOfBean(elsewhere)} is only for ${environments}. Pass --environment, add a bean for this one, or make ${request.name} optional.`;
    }
    if (fitting.length > 0) {
      const names = [...new Set(fitting.map(({ qualifier }) => qualifier))];
      const shown = names.slice(0, MOST_SHOWN).map((name) => (name === undefined ? 'no name' : show(name)));
      const suggestion = didYouMean(request.qualifier, names) || ' Choose with @Named before the parameter.';
      return `The beans of ${key.name} have: ${shown.join(', ')}${names.length > MOST_SHOWN ? ', ...' : ''}.${suggestion}`;
    }
    if (beans.length === 0) return this.#onOtherKey(key) ?? this.#onUntagged(request, key);
    return request.kind === 'assisted'
      ? `Tag the last parameters of ${nameOfBean(beans[0]!)} with @Assisted, or take a provider: () => ${key.name}.`
      : `${nameOfBean(beans[0]!)} has @Assisted parameters, so take a factory: ${factoryType(beans[0]!, key)}.`;
  }

  /** A type of the same name, or the one that an alias stands for. */
  #onOtherKey(key: Key): string | undefined {
    const { types, keys } = this.#reader;
    const alias = key.type.symbol.declarations!.find(ts.isTypeAliasDeclaration);
    const target = attempt([], () => {
      const named =
        alias &&
        types.named({ node: alias.type, bindings: alias.typeParameters ? types.bindingsOf(key.type) : UNBOUND });
      return named && keys.of(named);
    });
    if (target && this.#everywhere.of(target).length > 0) {
      return `A type alias is a key of its own. Ask for ${target.name}, or return ${key.name} from a @Produces function.`;
    }
    this.#keysByName ??= new Map(this.#everywhere.beans.flatMap(keysOf).map((each) => [each.name, each]));
    const namesake = this.#keysByName.get(key.name);
    if (!namesake || namesake.type.symbol === key.type.symbol) return undefined;
    const where = showLocation(locationOf(namesake.type.symbol.declarations![0]!));
    return `Another type is also named ${key.name}, at ${where}. Types compare by declaration: import that one, or tag this one.`;
  }

  #onUntagged({ name }: Request, key: Key): string {
    const declaration = key.type.symbol.declarations!.find(ts.isClassLike) ?? key.type.symbol.declarations![0]!;
    const optional = `Or make ${name} optional.`;
    if (!this.#reader.project.isSource(declaration.getSourceFile()) || key.type.args.length > 0) {
      return `Return ${key.name} from a @Produces function, or tag a class that implements or extends it. ${optional}`;
    }
    const isConcrete = ts.isClassLike(declaration) && !hasModifier(declaration, ts.ModifierFlags.Abstract);
    const verb = ts.isClassLike(declaration) ? 'extends' : 'implements';
    const first = isConcrete
      ? `Give ${key.name} a scope tag, such as @ApplicationScoped`
      : `Tag a class that ${verb} ${key.name}`;
    return `${first}, return it from a @Produces function, or tag it @Provided. ${optional}`;
  }
}
