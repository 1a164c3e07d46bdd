import { createServer } from 'node:https';
import { serve } from '@hono/node-server';
import { ddi } from 'beanbus';
import { withRequestContext } from 'beanbus/fetch';
import { stopOnShutdown } from 'beanbus/http';
import { Hono } from 'hono';

const hono = withRequestContext(ddi, new Hono().fetch, { sessionId: (request) => request.headers.get('x-user') });
stopOnShutdown(ddi, serve({ fetch: hono }));
stopOnShutdown(ddi, createServer(), { grace: 1 });

type Bun = (request: Request, server: { upgrade(request: Request): boolean }) => Promise<Response | undefined>;
export const bun: Bun = withRequestContext(ddi, (request, server) =>
  server.upgrade(request) ? undefined : new Response(),
);

type Deno = (request: Request, info: { remoteAddr: string }) => Response | Promise<Response>;
export const deno: Deno = withRequestContext(ddi, (_request, info) => new Response(info.remoteAddr));

type Worker = (request: Request & { cf: string }, env: { name: string }, execution: object) => Promise<Response>;
export const worker: Worker = withRequestContext(ddi, async (request, env) => new Response(request.cf + env.name));

type NextRequest = Request & { nextUrl: URL };
export const GET = withRequestContext(
  ddi,
  async (_request: NextRequest, { params }: { params: Promise<{ id: string }> }) => Response.json(await params),
  { sessionId: (request) => request.nextUrl.host },
);
export const route: (request: NextRequest, context: { params: Promise<{ id: string }> }) => Promise<Response> = GET;

// @ts-expect-error A handler gives a Response.
withRequestContext(ddi, () => 'hello');
// @ts-expect-error It always waits for the handler.
withRequestContext(ddi, () => new Response(), { waitForHandler: 1 });
