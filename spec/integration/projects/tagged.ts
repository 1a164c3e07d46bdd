// The tagged program that each kind of project generates both outputs for, and runs with no further set-up.
import { pinned } from '../../support/consumer.js';

export const generatorPackages = [pinned('ts-morph')];

/** `extension` is what the project's imports end in. `main.ts` exports `main()`, which gives the lines printed. */
export const tagged = (extension = '') => ({
  'tagged/config.ts': `
    /** @Provided */
    export interface Config { url: string }
    /** @Provided session */
    export interface User { name: string }
    export const lines: string[] = [];`,
  'tagged/shop.ts': `
    import type { Events, Interceptor } from 'beanbus';
    import { lines, type Config, type User } from './config${extension}';

    export interface Db { url: string }
    export class Placed { text = ''; }
    export const loud: Interceptor = { aroundInvoke: (call) => String(call.proceed()).toUpperCase() };

    /** @Produces singleton */
    export async function connect(config: Config): Promise<Db> { return { url: config.url }; }

    /** @Dependent */
    export class Receipt {
      text: string;
      constructor(db: Db, /** @Assisted */ total: number) { this.text = total + ' in ' + db.url; }
    }

    /** @Singleton */
    export class Audit {
      /** @Observes */
      onPlaced(event: Placed): void { lines.push(event.text); }
      onPreDestroy(): void { lines.push('ended'); }
    }

    /** @SessionScoped @Entrypoint */
    export class Cart {
      name: string;
      constructor(user: User, events: Events, receipt: (total: number) => Receipt) {
        this.name = user.name;
        events.fire(Object.assign(new Placed(), { text: receipt(7).text }));
      }
      /** @Intercepted loud */
      owner(): string { return this.name; }
    }`,
  'tagged/main.ts': `
    import { Container } from 'beanbus';
    import beans, { keys } from './beans.gen${extension}';
    import { lines } from './config${extension}';
    import { Injector } from './injector.gen${extension}';
    import { Cart } from './shop${extension}';

    export async function main(): Promise<string[]> {
      const container = new Container();
      container.registerObject(keys.Config, { url: 'module' });
      await container.load(beans);
      await container.start();
      const context = container.openContext('session');
      context.provide(keys.User, { name: 'ann' });
      lines.push(context.get(Cart).owner());
      await container.close();

      const app = await Injector.create({ config: { url: 'injector' } });
      lines.push((await app.openSession({ user: { name: 'bo' } }).cart).owner());
      await app.close();
      return lines.splice(0);
    }`,
});

export const taggedPrints = ['7 in module', 'ANN', 'ended', '7 in injector', 'BO', 'ended'];

/** Runs the installed command in a project that has the files of `tagged`. */
export function generateBoth(app, beanbus) {
  app.run(beanbus, 'generate', '--out', 'tagged/beans.gen.ts');
  app.run(beanbus, 'generate', '--out', 'tagged/injector.gen.ts', '--static');
}
