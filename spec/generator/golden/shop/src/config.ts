/** @Provided */
export interface Config {
  readonly url: string;
}

/** @Provided session */
export interface User {
  readonly name: string;
}

export type Currency = string;

/** @Produces singleton */
export const currency = (): Currency => 'EUR';
