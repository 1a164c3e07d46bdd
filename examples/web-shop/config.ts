import { AsyncLocalStorage } from 'node:async_hooks';
import { defineModule, InjectionPoint, token } from 'beanbus';
import { pino, type Logger } from 'pino';
import { z } from 'zod';

const schema = z.object({
  PORT: z.coerce.number().int().min(0).max(65_535).default(3000),
  DATABASE_URL: z.url().optional(),
  REDIS_URL: z.url().optional(),
  REPORT_SCHEDULE: z.string().default('@hourly'),
  LOG_LEVEL: z.enum(['info', 'error', 'silent']).default('info'),
});

export type Config = z.infer<typeof schema>;
export const Config = token<Config>('Config');

export function readConfig(environment: object): Config {
  const { data, error } = schema.safeParse(environment);
  if (error) throw new Error(`The environment is wrong:\n${z.prettifyError(error)}`);
  return data;
}

/** An asynchronous handler runs with its firer's value, even after the request has ended. */
export const requestIds = new AsyncLocalStorage<string>();

export const RootLog = token<Logger>('RootLog');
/** A logger that has the name of the bean that it is injected into. */
export const Log = token<Logger>('Log');

export const basics = defineModule({
  name: 'basics',
  register(container) {
    container.registerSingleton(Config, { useFactory: () => readConfig(process.env) });
    container.registerApplication(RootLog, {
      useFactory: ({ LOG_LEVEL }) => pino({ level: LOG_LEVEL, mixin: () => ({ requestId: requestIds.getStore() }) }),
      deps: [Config],
    });
    container.registerDependent(Log, {
      useFactory: (root, { consumer }) => root.child({ bean: consumer?.name }),
      deps: [RootLog, InjectionPoint],
    });
  },
});
