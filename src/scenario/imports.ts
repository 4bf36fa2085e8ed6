import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** A relative path after `from`, `import` or `require`. A match in a comment can only add a file, which does no harm. */
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`](\.\.?\/[^'"`\n]*)['"`]/g;

/** Users' modules, and the files that they import by a written path, however indirectly. */
export function withImports(modules: Iterable<string>): string[] {
  const files = new Set(modules);
  for (const file of files) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(IMPORT)) {
      try {
        files.add(createRequire(file).resolve(path));
      } catch {
        // The module has loaded, so it does not need a file that is not there.
      }
    }
  }
  return [...files];
}
