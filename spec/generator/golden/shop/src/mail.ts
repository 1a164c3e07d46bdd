export interface Mailer {
  send(text: string): string;
}

/** @ApplicationScoped @Named smtp @Primary @Environments production */
export class SmtpMailer implements Mailer {
  send(text: string): string {
    return `smtp: ${text}`;
  }
}

export function shouting(mailer: Mailer): Mailer {
  return { send: (text) => mailer.send(text.toUpperCase()) };
}

/**
 * Prints in place of sending.
 * @Produces application
 * @Environments development, test
 * @Decorated shouting
 */
export function consoleMailer(): Mailer {
  return { send: (text) => `console: ${text}` };
}
