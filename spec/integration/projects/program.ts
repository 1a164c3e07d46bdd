// The program that each kind of project runs: the README's example, and then annotated beans.
import { readFileSync } from 'node:fs';

export const readme = /^```ts\n(.*?)^```/ms.exec(readFileSync('README.md', 'utf8'))[1];
export const readmePrints = [...readme.matchAll(/\/\/ → (.*)/g)].map(([, printed]) => printed);

/** The block of the Setting up page whose fence gives this file name. */
export function recipe(file) {
  const blocks = [...readFileSync('docs/setting-up.md', 'utf8').matchAll(/^```\w+ (\S+)\n(.*?)^```/gms)];
  return blocks.find(([, name]) => name === file)[2];
}

export const babelConfig = (...presets) => ({ presets, ...JSON.parse(recipe('babel.config.json')) });

export const babelPlugins = babelConfig().overrides[0].plugins.map((plugin) => `${[plugin].flat()[0]}@7`);

export const tsconfig = (options) => ({
  compilerOptions: { strict: true, skipLibCheck: true, esModuleInterop: true, target: 'es2022', ...options },
});

const [, imports, statements] = /^((?:import .*\n)+)([^]*)/.exec(readme);

/** One file, which exports `main()`. That gives the lines printed, since CommonJS has no top-level await. */
export const program = `${imports}
import { ApplicationScoped, Container, Inject, Observes, PostConstruct, PreDestroy, Produces, Singleton } from 'beanbus';

const lines: string[] = [];
const console = { log: (value: unknown) => void lines.push(String(value)) };

async function readme() {${statements}}

const Greeting = token<string>('Greeting');
const SignedIn = token<string>('SignedIn');

let dialect = 'uncompiled';
function NoteDialect(_: unknown, context?: unknown) {
  dialect = context ? 'standard' : 'legacy';
}

@NoteDialect
@Singleton()
class Settings {
  @Produces(Greeting) greeting(): string {
    return 'Welcome';
  }
}

@ApplicationScoped({ deps: [Settings] })
class Greeter {
  @Inject(Greeting) greeting!: string;

  constructor(readonly settings: Settings) {}

  @PostConstruct() start(): void {
    console.log(this.greeting + ' ' + (this.settings instanceof Settings));
  }

  @Observes(SignedIn) greet(user: string): void {
    console.log(this.greeting + ' ' + user);
  }

  @PreDestroy() stop(): void {
    console.log('stopped');
  }
}

async function run(): Promise<string[]> {
  await readme();
  const container = new Container();
  container.register(Settings, Greeter);
  container.events.fire(SignedIn, 'ann');
  await container.close();
  return [...lines, dialect];
}

// The README's example closes ddi, so it can run only once.
let result: Promise<string[]> | undefined;
export const main = () => (result ??= run());
`;

/** What `main()` gives when its decorators were compiled in this dialect. */
export const prints = (dialect) => [...readmePrints, 'Welcome true', 'Welcome ann', 'stopped', dialect];
