import type { IncomingMessage } from 'node:http';

const LOOPBACK_NAMES = ['127.0.0.1', 'localhost', '[::1]'];

/**
 * Why a request is refused, if it is. The Host check stops a web site that points its own name at this machine,
 * and the Origin check one that calls the real address.
 */
export function refusal({ headers, method }: IncomingMessage, port: number): [status: number, why: string] | undefined {
  // A browser leaves out port 80.
  const hosts = LOOPBACK_NAMES.map((name) => new URL(`http://${name}:${port}`).host);
  const host = headers.host?.toLowerCase() ?? '';
  if (!hosts.includes(host)) return [403, `This page answers only at http://127.0.0.1:${port}/`];
  if (headers.origin !== undefined && headers.origin !== `http://${host}`)
    return [403, 'Other sites may not read this.'];
  if (method !== 'GET' && method !== 'HEAD') return [405, 'This page is read-only.'];
  return undefined;
}
