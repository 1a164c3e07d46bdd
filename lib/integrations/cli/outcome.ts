/** How a command ends. */
export type Outcome = readonly [code: number, output: string];

/** A mistake in how the command was called. */
export class Misuse extends Error {}
