// A file that says which process is writing a folder. Unlike proper-lockfile's, it is free as soon as a local holder has died.

import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { isRunning } from './replace.js';

/** The holder touches its lock this often. Another host's process cannot be asked, and ids are used again. */
const TOUCH_MS = 5000;
/** Long enough for a network file system to pass a touch on. */
const LAPSE_MS = 90_000;

/** The texts of the locks that this process has taken. */
const held = new Set<string>();

export interface Lock {
  /** False once another process has taken it over, as it may while this one is suspended. */
  isHeld(): boolean;
  release(): void;
}

/** Gives nothing if another process holds it. */
export function takeLock(file: string): Lock | undefined {
  if (isLocked(file)) return undefined;
  const text = `${process.pid} ${hostname()} ${randomUUID()}`;
  // Of two that come at once the later one wins, and the other finds that out from `isHeld`.
  writeFileSync(file, text);
  held.add(text);
  const isHeld = (): boolean => textOf(file) === text;
  const touch = (): void => {
    try {
      if (isHeld()) utimesSync(file, new Date(), new Date());
    } catch {
      // Whatever is wrong with the folder, the next write will say.
    }
  };
  const timer = setInterval(touch, TOUCH_MS).unref();
  return {
    isHeld,
    release() {
      clearInterval(timer);
      held.delete(text);
      if (isHeld()) rmSync(file);
    },
  };
}

export function isLocked(file: string): boolean {
  const text = textOf(file);
  const [pid, host] = text.split(' ');
  if (held.has(text)) return true;
  if (!host || Date.now() - statSync(file).mtimeMs > LAPSE_MS) return false;
  return host !== hostname() || isRunning(Number(pid));
}

function textOf(file: string): string {
  return existsSync(file) ? readFileSync(file, 'utf8') : '';
}
