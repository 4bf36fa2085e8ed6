// Replaces a file in one move. write-file-atomic cannot take a file in pieces, as a long track needs, or sync its folder.

import {
  appendFileSync,
  closeSync,
  existsSync,
  fchmodSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { codeOf } from '../../errors.js';

const DRAFT = /^(.+)\.(\d+)\.tmp$/;

/** The file that a path stands for once its links are followed, whether or not it is there yet. */
export function targetOf(path: string): string {
  try {
    return realpathSync(path);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
  return lstatSync(path, { throwIfNoEntry: false }) ? targetOf(resolve(dirname(path), readlinkSync(path))) : path;
}

/** Leaves the old file or the new one, even after a power cut. The file keeps its mode, and a link to it stays a link. */
export function writeWhole(path: string, text: string | Iterable<string>): void {
  const file = targetOf(path);
  const draft = `${file}.${process.pid}.tmp`;
  const mode = statSync(file, { throwIfNoEntry: false })?.mode;
  try {
    synced(openSync(draft, 'w', mode), (descriptor) => {
      // The umask has taken bits away.
      if (mode !== undefined) fchmodSync(descriptor, mode);
      for (const piece of typeof text === 'string' ? [text] : text) appendFileSync(descriptor, piece);
    });
    renameSync(draft, file);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    throw error;
  }
  // Windows cannot open a folder.
  if (process.platform !== 'win32') synced(openSync(dirname(file), 'r'));
}

function synced(descriptor: number, write?: (descriptor: number) => void): void {
  try {
    write?.(descriptor);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Removes what a process that was killed in `writeWhole` left of these files, which lie in one folder. */
export function removeDrafts(folder: string, names: readonly string[]): void {
  for (const entry of readdirSync(folder)) {
    const [, name, pid] = DRAFT.exec(entry) ?? [];
    if (names.includes(name) && !isRunning(Number(pid))) rmSync(join(folder, entry), { force: true });
  }
}

/** Whether another process of this machine has that id. */
export function isRunning(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
