import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

const LOOPBACK_NAMES = ['127.0.0.1', 'localhost', '[::1]'];

const digestOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/**
 * Why a request is refused, if it is. The Host check stops a web site that points its own name at this machine,
 * and the Origin check one that calls the real address. The token keeps out the machine's other users.
 */
export function refusal(
  { headers, method, url = '' }: IncomingMessage,
  port: number,
  token: string | undefined,
): [status: number, why: string] | undefined {
  // A browser leaves out port 80.
  const hosts = LOOPBACK_NAMES.map((name) => new URL(`http://${name}:${port}`).host);
  const host = headers.host?.toLowerCase() ?? '';
  if (!hosts.includes(host)) return [403, `This page answers only at http://127.0.0.1:${port}/`];
  if (headers.origin !== undefined && headers.origin !== `http://${host}`)
    return [403, 'Other sites may not read this.'];
  const given = new URLSearchParams(url.split('?')[1]).get('token') ?? '';
  if (token !== undefined && !timingSafeEqual(digestOf(given), digestOf(token)))
    return [403, 'Open the whole address that lcdpf printed, with its token.'];
  if (method !== 'GET' && method !== 'HEAD') return [405, 'This page is read-only.'];
  return undefined;
}
