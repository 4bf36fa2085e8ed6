// The machine that this process runs on: how much memory it may have, and where the host's files are.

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

/** In a container, the host's files are mounted under a folder. Paths stay the host's in all that we store and say. */
export function onThisMachine(path: string): string {
  return (process.env.LCDPF_INPUTS ?? '') + path;
}
