import { Server as HttpServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Http2Session } from 'node:http2';
import type { Server, Socket } from 'node:net';
import { ignore } from '../../core/promises.js';

interface Use {
  readonly responses: Set<ServerResponse>;
  /** The bytes of the requests that are over. Any more belong to a new request, an upgrade or HTTP/2. */
  bytesServed: number;
}

/** A server's connections. Node's own list leaves out upgraded sockets and HTTP/2, and closes idle ones only once. */
export class OpenConnections {
  readonly #server: Server & Partial<Pick<HttpServer, 'closeAllConnections' | 'closeIdleConnections'>>;
  readonly #sockets = new Map<Socket, Use>();
  readonly #sessions = new Set<Http2Session>();
  #watchesRequests = false;
  #draining = false;

  constructor(server: Server) {
    this.#server = server;
    const connected = (socket: Socket): void => {
      this.#useOf(socket);
      // A first listener would switch on the compatibility layer of an HTTP/2 server.
      if (server.listenerCount('request') > 0) this.#watchRequests();
    };
    server.on('connection', connected).on('secureConnection', connected);
    server.on('session', (session: Http2Session) => {
      this.#sessions.add(session.once('close', () => this.#sessions.delete(session)));
      if (this.#draining) session.close();
    });
    if (server instanceof HttpServer || server.listenerCount('request') > 0) this.#watchRequests();
  }

  /** Stops accepting, and closes each connection as soon as it is idle. Resolves when none is left. */
  drain(): Promise<void> {
    this.#draining = true;
    const closed = new Promise<void>((resolve) => this.#stopListening(resolve));
    for (const session of this.#sessions) session.close();
    for (const [socket, use] of this.#sockets) {
      const last = [...use.responses].at(-1);
      // The client is told not to send another request.
      if (last && !last.headersSent) last.shouldKeepAlive = false;
      closeIfIdle(socket, use);
    }
    return closed;
  }

  /** Closes those that are left. Resolves when their listeners have run. */
  async cut(): Promise<void> {
    const sockets = [...this.#sockets.keys()];
    const closed = sockets.map((socket) => new Promise((resolve) => socket.once('close', resolve)));
    for (const session of this.#sessions) session.destroy();
    for (const socket of sockets.reverse()) socket.destroy();
    this.#server.closeAllConnections?.();
    await Promise.all(closed);
    await new Promise((resolve) => setImmediate(resolve));
  }

  #stopListening(closed: () => void): void {
    const server = this.#server;
    const isFlushing = [...this.#sockets.values()].some(({ responses }) =>
      [...responses].some((response) => response.writableEnded),
    );
    // Node's `close` takes a response that has been ended for one that has been sent, and would cut it short.
    if (isFlushing) server.closeIdleConnections = ignore;
    // The only error is that the server was not listening.
    server.close(() => closed());
    if (isFlushing) delete server.closeIdleConnections;
  }

  #useOf(socket: Socket): Use {
    let use = this.#sockets.get(socket);
    if (use) return use;
    use = { responses: new Set(), bytesServed: 0 };
    if (!socket.destroyed)
      this.#sockets.set(
        socket.once('close', () => this.#sockets.delete(socket)),
        use,
      );
    return use;
  }

  #watchRequests(): void {
    if (this.#watchesRequests) return;
    this.#watchesRequests = true;
    this.#server.prependListener('request', (request: IncomingMessage, response: ServerResponse) => {
      if (request.httpVersionMajor === 2) return;
      const { socket } = request;
      const use = this.#useOf(socket);
      const served = (): void => {
        use.bytesServed = socket.bytesRead;
        if (this.#draining) closeIfIdle(socket, use);
      };
      use.responses.add(response);
      if (this.#draining) response.shouldKeepAlive = false;
      response.once('close', () => {
        use.responses.delete(response);
        if (request.complete) served();
        else request.once('end', served);
      });
    });
  }
}

function closeIfIdle(socket: Socket, { responses, bytesServed }: Use): void {
  if (responses.size === 0 && socket.bytesRead === bytesServed) socket.destroy();
}
