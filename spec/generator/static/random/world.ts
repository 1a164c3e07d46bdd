// What the beans of a random project do: they write down each thing that happens, and fail or wait when told to.

/** Any bean of a random project. */
export interface Thing {
  readonly id: string;
  work(): string;
}

/** A number in [0, 1) that depends on nothing but the text. */
export function chance(text: string): number {
  let hash = 2166136261;
  for (const letter of text) hash = Math.imul(hash ^ letter.charCodeAt(0), 16777619);
  hash = Math.imul(hash ^ (hash >>> 15), 2246822507);
  return ((hash ^ (hash >>> 13)) >>> 0) / 2 ** 32;
}

function show(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(show).join()}]`;
  return typeof value === 'object' ? ((value as Thing).id ?? 'bus') : typeof value;
}

class World {
  lines: string[] = [];
  #seed = '';
  #failureRate = 0;
  #counts = new Map<string, number>();
  #gates = new Map<string, () => void>();
  #held = new Map<string, string[]>();
  #released = new Set<string>();

  reset(seed: string, failureRate: number): void {
    [this.#seed, this.#failureRate, this.lines] = [seed, failureRate, []];
    for (const each of [this.#counts, this.#gates, this.#held, this.#released]) each.clear();
  }

  name(name: string): string {
    this.#counts.set(name, (this.#counts.get(name) ?? 0) + 1);
    return `${name}#${this.#counts.get(name)}`;
  }

  log(line: string): void {
    this.lines.push(line);
  }

  /** Whether it fails depends on its name alone, and so not on what came before it. */
  step(name: string): void {
    this.log(name);
    if (chance(this.#seed + name) < this.#failureRate) throw new Error(`${name} failed`);
  }

  async slowStep(name: string): Promise<void> {
    this.log(`${name} waits`);
    await new Promise<void>((resolve) => this.#gates.set(this.name(name), resolve));
    this.step(name);
  }

  isWaiting(): boolean {
    return this.#gates.size > 0;
  }

  /** Lets one of the waiting steps go on, and says whether there was any. */
  advance(): boolean {
    const [name] = [...this.#gates.keys()].sort((a, b) => chance(a + this.#seed) - chance(b + this.#seed));
    if (name === undefined) return false;
    this.#gates.get(name)!();
    return this.#gates.delete(name);
  }

  make(name: string, deps: unknown[]): string {
    const id = this.name(name);
    this.log(`${id} takes ${show(deps)}`);
    this.#held.set(id, show(deps).match(/\w+#\d+/g) ?? []);
    this.step(`make ${id}`);
    return id;
  }

  /** Notes a breach of the rule that consumers end first, or of the one that nothing ends twice. */
  release(wrapped: string): string {
    const [id] = /\w+#\d+/.exec(wrapped)!;
    const early = [id, ...this.#held.get(id)!].find((each) => this.#released.has(each));
    if (early !== undefined) this.log(`BREACH: ${early} was released before ${id}`);
    this.#released.add(id);
    return `release ${wrapped}`;
  }

  attempt(look: () => Thing): string {
    try {
      return look().id;
    } catch (error) {
      // Which of these a refusal has depends on which ending it meets first.
      return describe(error).replace(/CONTAINER_CLOSED|CONTEXT_NOT_ACTIVE|BEAN_NOT_FOUND/, 'refused');
    }
  }
}

/** A container wraps what a construction throws, and a static injector does not. */
export function describe(error: unknown): string {
  const { code, cause, message, errors } = error as { code?: string; cause?: unknown; message: string; errors?: [] };
  if (errors) return `all of ${errors.map(describe).sort().join(', ')}`;
  return code === 'BEAN_CREATION_FAILED' ? describe(cause) : (code ?? message);
}

export const world = new World();

export class Ping {}

/** A wrapper that inherits the lifecycle methods. */
export function heir<T>(instance: T, tag = 'heir'): T {
  return Object.create(instance as object, { id: { value: `${tag}(${(instance as Thing).id})` } }) as T;
}

/** A wrapper that has none. */
export function shell<T>(instance: T): T {
  const inner = instance as Thing;
  world.step(`decorate ${inner.id}`);
  return { id: `shell(${inner.id})`, work: () => inner.work() } as T;
}

interface Info {
  readonly name: string;
  readonly scope: string;
}

export const calls = {
  aroundInvoke({ method, proceed }: { method: string | symbol; proceed: () => unknown }, bean: Info): unknown {
    world.log(`invoke ${bean.name}.${String(method)} (${bean.scope})`);
    return method === 'work' ? `calls(${String(proceed())})` : proceed();
  },
};

export const life = {
  aroundConstruct<T>(instance: T): T {
    world.step(`aroundConstruct ${(instance as Thing).id}`);
    return heir(instance, 'life');
  },
  aroundDispose: (instance: unknown) => world.step(`aroundDispose ${(instance as Thing).id}`),
  aroundDestroy: (instance: unknown) => world.slowStep(`aroundDestroy ${(instance as Thing).id}`),
};

export const gets = { aroundGet: <T>(instance: T): T => heir(instance, 'gets') };
