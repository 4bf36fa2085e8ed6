import { newSecret, PLAIN } from '../src/wire/security.js';
import type { RosterOptions } from './roster.js';

/** Sockets for a run on this machine: loopback, any free port, and a secret that is never stored. */
export function localSockets(sensors: number): RosterOptions {
  const secret = newSecret();
  const waitMs = 60_000 + 1000 * sensors;
  return { host: '127.0.0.1', port: 0, credentials: { secret: () => secret, security: PLAIN }, waitMs, launches: true };
}
