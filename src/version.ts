import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

function findRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findRoot(dirname(folder));
}

/** The folder with our package.json, whether this code runs from the source or from the build. */
export const PACKAGE_ROOT = findRoot(import.meta.dirname);

export const VERSION: string = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')).version;

/** One of the programs that `build.js` bundles. */
export function programFile(name: string, extension = 'js'): string {
  return join(PACKAGE_ROOT, 'dist', 'bin', `${name}.${extension}`);
}
