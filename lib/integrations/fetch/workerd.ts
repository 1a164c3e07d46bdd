// workerd drops a request's timers and I/O when its response is over.

export function isWorkerd(): boolean {
  return (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent === 'Cloudflare-Workers';
}

/** Lets the beans' hooks finish. A worker's handler gets `waitUntil` on its third argument. */
export function keepAlive([, execution]: readonly unknown[], until: Promise<void>): void {
  const { waitUntil } = (execution ?? {}) as { waitUntil?: unknown };
  if (typeof waitUntil === 'function') waitUntil.call(execution, until);
}
