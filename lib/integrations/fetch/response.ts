import { ignore } from '../../core/promises.js';
import { Body } from './body.js';
import type { Visit } from './visit.js';

/** The response to send for what the handler gave. It ends the visit, now or when the body is over. */
export async function respond(visit: Visit, given: unknown): Promise<unknown> {
  const response = given as Response | undefined;
  // Bun works out a file's or a form's type only if the headers are read before the body.
  const headers = response?.headers;
  // It types a string as it sends it, so only a response that still holds the string gets that type.
  const twin = 'Bun' in globalThis && headers?.has('content-type') === false ? cloneOf(response!) : undefined;
  const stream = headers && response.status >= 200 ? response.body : undefined;
  // An upgrade, no body, or a mistake that the server will report.
  if (!response || !stream || stream.locked || response.bodyUsed) {
    visit.end();
    return given;
  }
  const body = new Body(visit, stream);
  const whole = await body.whole();
  if (whole && twin) return twin;
  void twin?.body?.cancel().catch(ignore);
  if (whole) return new Response(whole, response);
  if (visit.request?.method !== 'HEAD') return new Response(body.stream(), response);
  void body.cancel();
  return new Response(null, response);
}

function cloneOf(response: Response): Response | undefined {
  return response.status < 200 || response.bodyUsed ? undefined : response.clone();
}
