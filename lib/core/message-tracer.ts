// Lets a transport carry a trace between processes without importing OpenTelemetry.

/** A message that has come from another process. */
export interface ReceivedMessage {
  readonly system: string;
  readonly destination: string;
  readonly group: string | undefined;
  readonly id: string;
  /** Gives the value of one of its fields. */
  readonly read: (name: string) => string | undefined;
}

/** Both methods call `work` at once, and give its outcome. */
export interface MessageTracer {
  /** `work` is given fields to add to the message, names and values alternating, and resolves to the message's id. */
  send(system: string, destination: string, work: (fields: readonly string[]) => Promise<unknown>): Promise<unknown>;
  /** A result that has an `error` is a failure. */
  process<Result extends object>(message: ReceivedMessage, work: () => Promise<Result>): Promise<Result>;
}
