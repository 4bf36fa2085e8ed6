// Which of the user's files a container needs, and where it finds them.

import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CONTAINER } from './container-paths.js';

/** Others may enter and list a folder, or read a file. */
const OPEN_FOLDER = 0o005;
const OPEN_FILE = 0o004;

/** Compose would read a `$` in a user's text as a variable. */
export const literal = (text: string): string => text.split('$').join('$$');

/** A host's absolute path as Linux can spell it: `C:\data\a.csv` becomes `/C/data/a.csv`. */
export function portable(path: string): string {
  return path.startsWith('/') ? path : path.replace(/^([a-z]):|^\\\\/i, '/$1').replaceAll('\\', '/');
}

export function bind(source: string, target: string, writable = false): Record<string, unknown> {
  return { type: 'bind', source: literal(source), target: literal(target), read_only: !writable };
}

export function inputMount(path: string): Record<string, unknown> {
  return bind(path, CONTAINER.inputs + portable(path));
}

const allows = (path: string, bits: number): boolean =>
  process.platform === 'win32' || (statSync(path).mode & bits) === bits;

/** A module's folder, for what the module imports. Of one that only its owner may enter, the code in it. */
export function moduleSources(modules: Iterable<string>): string[] {
  return [...new Set([...modules].map((path) => dirname(path)))].flatMap((folder) => {
    if (allows(folder, OPEN_FOLDER)) return folder;
    const code = readdirSync(folder).filter((name) => /^[^.].*\.([cm]?js|json)$|^node_modules$/.test(name));
    return code.map((name) => join(folder, name));
  });
}

/** Files that a container's ordinary user cannot read. */
export function privateFiles(files: Iterable<string>): string[] {
  return [...files].filter((file) => !allows(file, OPEN_FILE));
}
