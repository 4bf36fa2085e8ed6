// Which of the user's files a container needs, and where it finds them.

import { constants, statSync } from 'node:fs';
import { packagesOf, withImports } from '../scenario/imports.js';
import { CONTAINER } from './container-paths.js';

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

/** The modules, what they import, and their packages. None of `withheld` is among them, even if a module names it. */
export function moduleSources(modules: Iterable<string>, withheld: readonly string[]): string[] {
  const files = withImports(modules).filter((file) => !withheld.includes(file));
  return [...new Set([...files, ...files.flatMap(packagesOf)])];
}

/** Files that a container's ordinary user cannot read. */
export function privateFiles(files: readonly string[]): string[] {
  return process.platform === 'win32' ? [] : files.filter((file) => !(statSync(file).mode & constants.S_IROTH));
}
