// The source of a random project whose graph is sound.
import { chance } from './world.js';

export interface RandomBean {
  readonly name: string;
  readonly scope: string;
  /** How deep a context must be to have it: none, a session or a request. */
  readonly depth: number;
  readonly mayWait: boolean;
  readonly isProvided: boolean;
  readonly isAssisted: boolean;
  readonly source: string;
}

export interface RandomProject {
  readonly beans: readonly RandomBean[];
  readonly source: string;
  /** Providers leave the order of an ending open, beyond that consumers come first. */
  readonly hasProviders: boolean;
}

export class Dice {
  #throws = 0;
  constructor(readonly seed: string) {}

  odds = (share: number): boolean => chance(`${this.seed}/${this.#throws++}`) < share;
  below = (limit: number): number => Math.floor(chance(`${this.seed}/${this.#throws++}`) * limit);
  pick = <T>(items: readonly T[]): T => items[this.below(items.length)]!;
  some = <T>(items: readonly T[], share: number): T[] => items.filter(() => this.odds(share));
}

const FEATURES = ['async', 'hooks', 'contexts', 'functions', 'wrappers', 'providers', 'bus', 'lists'] as const;
const TAGS = { singleton: '@Singleton', application: '@ApplicationScoped', session: '@SessionScoped' };
const DEPTHS = { session: 1, request: 2 };

class Builder {
  readonly beans: RandomBean[] = [];
  /** Each list is closed to new members once it has been asked for, which keeps cycles out. */
  readonly lists: RandomBean[][] = [[]];
  readonly uses: Set<string>;

  constructor(readonly dice: Dice) {
    this.uses = new Set(dice.some(FEATURES, 0.6));
  }

  with(feature: (typeof FEATURES)[number], share: number): boolean {
    return this.uses.has(feature) && this.dice.odds(share);
  }

  parameters(limit: number) {
    const { dice } = this;
    const fit = this.beans.filter(({ depth }) => depth <= limit);
    const parameters = [];
    for (let count = fit.length > 0 ? dice.below(4) : 0; count > 0; count--) {
      const dep = dice.pick(fit);
      const members = this.lists.at(-1)!;
      if (dep.isAssisted) {
        parameters.push({ type: `(label: string) => ${dep.name}`, deps: [dep], args: "'label'" });
      } else if (!dep.mayWait && this.with('providers', 0.3)) {
        parameters.push({ type: `() => ${dep.name}`, deps: [dep], args: '' });
      } else if (members.every(({ depth }) => depth <= limit) && this.with('lists', 0.25)) {
        parameters.push({ type: `List${this.lists.length - 1}[]`, deps: members });
        this.lists.push([]);
      } else if (dice.odds(0.1)) {
        parameters.push({ type: 'Absent | undefined', deps: [] });
      } else {
        parameters.push({ type: dice.odds(0.1) ? `${dep.name} | undefined` : dep.name, deps: [dep] });
      }
    }
    return parameters;
  }

  hooks(providers: readonly string[]) {
    const [isSlowStart, isSlowEnd] = [this.with('async', 0.3), this.with('async', 0.4)];
    const method = (name: string, isSlow: boolean, step: string, first = ''): string =>
      `${name}(): ${isSlow ? 'Promise<void>' : 'void'} { ${first} return world.${isSlow ? 'slowStep' : 'step'}(${step}); }`;
    const looks = providers.map((call) => `world.log(\`\${this.id} reaches \${world.attempt(() => ${call})}\`);`);
    const starts = this.with('hooks', 0.35);
    const members = [
      starts ? method('onPostConstruct', isSlowStart, '`start ${this.id}`') : '',
      this.with('hooks', 0.5)
        ? method('onPreDestroy', this.with('async', 0.3), '`stop ${this.id}`', looks.join(' '))
        : '',
      this.with('hooks', 0.6)
        ? method(`[Symbol.${isSlowEnd ? 'asyncDispose' : 'dispose'}]`, isSlowEnd, 'world.release(this.id)')
        : '',
    ];
    return { members, isSlow: starts && isSlowStart };
  }

  addProvided(name: string, scope: string, depth: number): void {
    const source = `/** @Provided ${depth > 0 ? scope : ''} */\nexport interface ${name} extends Thing {}`;
    this.beans.push({ name, scope, depth, mayWait: false, isProvided: true, isAssisted: false, source });
  }

  /** A function that gives another bean's instance as its own. */
  addAlias(name: string, scope: string, dep: RandomBean, depth: number): void {
    const source = `export interface ${name} extends Thing {}
/** @Produces ${scope} */
export function make${name}(dep: ${dep.name}): ${name} { world.step('pass on ' + dep.id); return dep; }`;
    this.beans.push({
      ...dep,
      name,
      scope,
      depth: scope === 'dependent' ? dep.depth : depth,
      isProvided: false,
      source,
    });
  }

  add(name: string): void {
    const { dice } = this;
    const scope = this.with('contexts', 0.4)
      ? dice.pick(['session', 'request'])
      : dice.pick(['singleton', 'application', 'application', 'dependent', 'dependent']);
    const isDependent = scope === 'dependent';
    const limit = isDependent ? dice.pick([0, 2]) : (DEPTHS[scope] ?? 0);
    const [lender] = dice.some(this.beans, 0.3).filter(({ depth, isAssisted }) => depth <= limit && !isAssisted);
    if (!isDependent && this.with('functions', 0.12)) return this.addProvided(name, scope, limit);
    if (lender && this.with('functions', 0.1)) return this.addAlias(name, scope, lender, limit);

    const parameters = this.parameters(limit);
    const deps = parameters.flatMap((each) => each.deps);
    const depth = isDependent ? Math.max(0, ...deps.map((dep) => dep.depth)) : limit;
    const late = parameters.flatMap(({ args, deps: [dep] }, i) =>
      args === undefined ? [] : { call: `this.p${i}(${args})`, dep },
    );
    const hooks = this.hooks(late.filter(({ dep }) => dep!.scope !== 'dependent').map(({ call }) => call));
    const isFunction = this.with('functions', 0.25);
    const isSlowFunction = isFunction && this.with('async', 0.6);
    const mayWait = hooks.isSlow || isSlowFunction || deps.some((dep) => dep.mayWait);
    const isAssisted = isDependent && !mayWait && !isFunction && this.with('providers', 0.2);
    const hasBus = this.with('bus', 0.35);
    const observes = !isFunction && !isAssisted && depth === 0 && this.with('bus', 0.3);
    const isListed = !isFunction && !isAssisted && !isDependent && this.with('lists', 0.5);
    const types = [...parameters.map(({ type }) => type), ...(hasBus ? ['Events'] : [])];
    const bus = `this.p${types.length - 1}`;
    const interceptors = this.with('wrappers', 0.35) ? dice.some(['calls', 'life', 'gets'], 0.6) : [];
    const decorators = this.with('wrappers', 0.25) && !observes ? dice.some(['heir', 'shell'], 0.6) : [];
    const tags = [
      isFunction ? `@Produces ${scope}` : (TAGS[scope] ?? (isDependent ? '@Dependent' : `@Scoped ${scope}`)),
      interceptors.length > 0 ? `@Intercepted ${interceptors.join(' ')}` : '',
      decorators.length > 0 ? `@Decorated ${decorators.join(' ')}` : '',
    ].join(' ');
    const declared = types.map((type, i) => `p${i}: ${type}`);
    const names = types.map((_, i) => `p${i}`);
    const own = isAssisted ? ['/** @Assisted */ label: string'] : [];
    const looks = late.map(({ call }) => `world.attempt(() => ${call})`);
    const constructing = [
      ...names.map((each) => `this.${each} = ${each};`),
      `this.id = world.make('${name}', [${[...names, ...(isAssisted ? ['label'] : [])].join(', ')}]);`,
      ...dice.some(looks, 0.3).map((look) => `world.log(${look});`),
      hasBus && depth === 0 && !isDependent ? `${bus}.subscribe(Ping, () => world.log(this.id + ' hears'));` : '',
      hasBus && !isDependent && dice.odds(0.3) ? `${bus}.fire(new Ping());` : '',
    ];
    const observer = dice.odds(0.5)
      ? "/** @Observes */\n  on(_: Ping): void { world.log('observe ' + this.id); }"
      : "/** @ObservesAsync */\n  on(_: Ping): Promise<void> { return world.slowStep('observe ' + this.id); }";
    const members = [
      'readonly id: string;',
      ...declared.map((each) => `readonly ${each};`),
      `constructor(${[...declared, ...own].join(', ')}) { ${constructing.join(' ')} }`,
      !isFunction && this.with('wrappers', 0.15) ? '/** @Intercepted calls */' : '',
      `work(): string { return [this.id, ${[...looks, ...(hasBus ? [`${bus}.fire(new Ping())`] : [])].join(', ')}].join(); }`,
      observes ? observer : '',
      ...hooks.members,
    ];
    const made = `return new ${name}(${names.join(', ')});`;
    const producer = isSlowFunction
      ? `async function make${name}(${declared.join(', ')}): Promise<${name}> { await world.slowStep('open ${name}'); ${made} }`
      : `function make${name}(${declared.join(', ')}): ${name} { ${made} }`;
    const heritage = isListed ? ` implements List${this.lists.length - 1}` : '';
    const type = `export class ${name}${heritage} {\n  ${members.filter(Boolean).join('\n  ')}\n}`;
    const source = isFunction ? `${type}\n/** ${tags} */\nexport ${producer}` : `/** ${tags} */\n${type}`;
    this.beans.push({ name, scope, depth, mayWait, isProvided: false, isAssisted, source });
    if (isListed) this.lists.at(-1)!.push(this.beans.at(-1)!);
  }
}

/** `worldPath` is how the project imports world.ts. */
export function randomProject(seed: string, worldPath: string): RandomProject {
  const builder = new Builder(new Dice(seed));
  for (let i = 0, count = 2 + builder.dice.below(12); i < count; i++) builder.add(`B${i}`);
  const body = [
    'export interface Absent extends Thing {}',
    ...builder.lists.map((_, i) => `export interface List${i} extends Thing {}`),
    ...builder.beans.map(({ source }) => source),
  ].join('\n\n');
  const used = (names: string): string[] => names.split(' ').filter((name) => new RegExp(`\\b${name}\\b`).test(body));
  // Exported again, since a name that only a tag mentions would count as unused.
  const wrappers = used('calls life gets heir shell');
  const head = [
    ...used('Events').map(() => "import type { Events } from 'beanbus';"),
    `import { ${['type Thing', ...used('world Ping'), ...wrappers].join(', ')} } from '${worldPath}';`,
    `export { ${wrappers.join(', ')} };`,
  ];
  return { beans: builder.beans, source: `${head.join('\n')}\n\n${body}\n`, hasProviders: /: \(.*\) => B/.test(body) };
}
