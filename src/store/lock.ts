// A file that says which process is writing a folder.

import { existsSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf } from '../errors.js';

/** The holder touches its lock this often. Another host's process cannot be asked, and ids are used again. */
const TOUCH_MS = 5000;
/** Long enough for a network file system to pass a touch on. */
const LAPSE_MS = 90_000;

const held = new Set<string>();

/** Returns what releases it. */
export function takeLock(file: string): () => void {
  writeFileSync(file, `${process.pid} ${hostname()}`);
  held.add(file);
  const touch = (): void => {
    try {
      utimesSync(file, new Date(), new Date());
    } catch {
      // Whatever is wrong with the folder, the next write will say.
    }
  };
  const timer = setInterval(touch, TOUCH_MS).unref();
  return () => {
    clearInterval(timer);
    held.delete(file);
    rmSync(file, { force: true });
  };
}

export function isLocked(file: string): boolean {
  if (!existsSync(file)) return false;
  const [pid, host] = readFileSync(file, 'utf8').split(' ');
  // In a container, every start has the same process id.
  if (host === hostname() && Number(pid) === process.pid) return held.has(file);
  if (!host || Date.now() - statSync(file).mtimeMs > LAPSE_MS) return false;
  try {
    return host !== hostname() || process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
