// What users' modules need, as far as their text shows. A match in a comment can only add a file.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { PACKAGE_ROOT } from '../version.js';

/** The text after `from`, `import`, `require` or `new URL`. */
const SPECIFIER = /\b(?:from|import|require|new\s+URL)\s*\(?\s*['"`]([^'"`\n]+)['"`]/g;
const RELATIVE = /^\.\.?\//;

function specifiersIn(file: string): string[] {
  return [...readFileSync(file, 'utf8').matchAll(SPECIFIER)].map(([, specifier]) => specifier);
}

/** Users' modules, and the files that they name by a written path, however indirectly. */
export function withImports(modules: Iterable<string>): string[] {
  const files = new Set(modules);
  for (const file of files) {
    for (const path of specifiersIn(file).filter((specifier) => RELATIVE.test(specifier))) {
      // `require` may leave out the ending.
      const found = ['', '.js', '.json', '/index.js']
        .map((ending) => resolve(dirname(file), path + ending))
        .find((candidate) => existsSync(candidate) && statSync(candidate).isFile());
      if (found) files.add(found);
    }
  }
  return [...files];
}

/** The `package.json` that says what kind of module a file is, and the `node_modules` folders of the packages that it imports. */
export function packagesOf(file: string): string[] {
  const folders = createRequire(file).resolve.paths('a-package') ?? [];
  const manifest = folders.map((folder) => join(dirname(folder), 'package.json')).find(existsSync);
  const names = specifiersIn(file).flatMap((specifier) => /^(@[^/]+\/)?\w[^/:]*(?=\/|$)/.exec(specifier)?.[0] ?? []);
  const installed = names.flatMap((name) => folders.find((folder) => existsSync(join(folder, name))) ?? []);
  // In a clone, the examples import lcdpf by its own name, which leads to its build.
  if (manifest === join(PACKAGE_ROOT, 'package.json') && names.includes('lcdpf'))
    installed.push(join(PACKAGE_ROOT, 'dist'), join(PACKAGE_ROOT, 'node_modules'));
  return manifest ? [manifest, ...installed] : installed;
}
