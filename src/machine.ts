// How much memory this process may have.

import { existsSync, readFileSync } from 'node:fs';
import { totalmem } from 'node:os';

const LIMITS_FILE = '/proc/self/limits';

/** What `ulimit` allows each process, in bytes. Only Linux tells. */
export function processLimit(name: 'address space' | 'data size'): number {
  const limits = existsSync(LIMITS_FILE) ? readFileSync(LIMITS_FILE, 'utf8') : '';
  return Number(new RegExp(`^Max ${name} +(\\d+)`, 'm').exec(limits)?.[1] ?? Number.POSITIVE_INFINITY);
}

/** What all our processes share: the machine's memory, or a container's or a batch job's part of it. */
export function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}
