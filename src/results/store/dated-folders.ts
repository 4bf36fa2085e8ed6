// The folders `runs/<time>` and `studies/<time>`, and the link `latest` beside them.

import { existsSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { makeFolder } from './stored.js';

const DATED = /^\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d(-\d+)?$/;

const isLink = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;

/** Makes `parent/<time>`, with a number after it if another process took that second. */
export function newDatedFolder(parent: string): string {
  makeFolder(parent);
  const time = new Date().toISOString().slice(0, 19).replaceAll(':', '-');
  for (let attempt = 1; ; attempt++) {
    const folder = resolve(parent, attempt === 1 ? time : `${time}-${attempt}`);
    try {
      mkdirSync(folder);
      return folder;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw new InputError(`cannot make the folder ${folder}: ${messageOf(error)}`);
    }
  }
}

/** Points `latest`, beside the folder, at it. The link is relative, so it holds outside a container too. */
export function markLatest(folder: string): void {
  const [latest, draft] = ['latest', `.latest-${basename(folder)}`].map((name) => join(dirname(folder), name));
  try {
    symlinkSync(basename(folder), draft, 'junction');
    // Windows renames nothing onto a link to a folder.
    if (process.platform === 'win32' && isLink(latest)) rmSync(latest);
    renameSync(draft, latest);
  } catch {
    // A file system without links, or a real folder of that name, which is not ours to remove: see `followLatest`.
    rmSync(draft, { force: true });
  }
}

/** The folder that a user means. Where `latest` is no link that holds, as in a copy, that is the newest beside it. */
export function followLatest(folder: string): string {
  const parent = dirname(folder);
  if (basename(folder) !== 'latest' || !existsSync(parent) || (isLink(folder) && existsSync(folder))) return folder;
  const dated = readdirSync(parent).filter((name) => DATED.test(name));
  const newest = dated.sort(new Intl.Collator('en', { numeric: true }).compare).at(-1);
  return newest === undefined ? folder : join(parent, newest);
}
