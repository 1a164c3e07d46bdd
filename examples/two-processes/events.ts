import { createClient } from 'redis';

export class OrderPlaced {
  constructor(readonly id: number) {}
}

export class Invoiced {
  constructor(readonly id: number) {}
}

export const client = createClient({ url: process.env.REDIS_URL }).on('error', (error: Error) =>
  console.error(error.message),
);
