import { createServer, type IncomingMessage } from 'node:http';
import http2, { type Http2ServerRequest } from 'node:http2';
import { ddi } from 'beanbus';
import { requestContext, type Middleware, type RequestContextOptions } from 'beanbus/http';
import express, { type Request } from 'express';
import fastify, { type FastifyRequest } from 'fastify';

fastify().addHook('onRequest', requestContext(ddi));
fastify().addHook('onRequest', requestContext(ddi, { waitForHandler: 1 }));
fastify().addHook('preHandler', requestContext(ddi, { sessionId: (req: FastifyRequest) => req.id }));
fastify({ http2: true }).addHook('onRequest', requestContext(ddi));
fastify({ http2: true }).addHook(
  'onRequest',
  requestContext(ddi, { sessionId: (req: { raw: Http2ServerRequest }) => req.raw.authority }),
);

express().use(requestContext(ddi));
express().use(requestContext(ddi, { sessionId: (req: Request) => req.get('x-user') }));
express().use(requestContext<Request>(ddi, { sessionId: (req) => req.get('x-user') }));
express().use(requestContext<Request>(ddi));

http2.createServer((req, res) => requestContext(ddi)(req, res, () => res.end()));
const byAuthority = requestContext(ddi, { sessionId: (req: Http2ServerRequest) => req.authority });
http2.createServer((req, res) => byAuthority(req, res, () => res.end()));

const byUrl = requestContext(ddi, { sessionId: (req) => req.url });
createServer((req, res) => byUrl(req, res, () => res.end()));
// @ts-expect-error Its sessionId reads Node's request, not Fastify's.
fastify().addHook('onRequest', byUrl);
// @ts-expect-error An unannotated request is Node's.
requestContext(ddi, { sessionId: (req) => req.cookies });

declare const options: RequestContextOptions;
export const typed: Middleware<IncomingMessage>[] = [requestContext(ddi), requestContext(ddi, options)];

declare const lazyId: PromiseLike<string>;
requestContext(ddi, { sessionId: () => lazyId });
// @ts-expect-error An object names no session.
requestContext(ddi, { sessionId: () => ({}) });
// @ts-expect-error It is milliseconds.
requestContext(ddi, { waitForHandler: true });
// @ts-expect-error There is no such option.
requestContext(ddi, { maxSession: 1 });
