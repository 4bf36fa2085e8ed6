import { cpSync, existsSync, readdirSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { launch, ROOT, read, scratch } from './support/cli.js';

const table = read(ROOT, 'docs/architecture.md').split('## Layers')[1].split('\n## ')[0];
const layers = [...table.matchAll(/^\| (`.*?) +\|/gm)].map(([, cell]) => cell.replaceAll('`', '').split(', '));

/** The files that the project's linter refuses under a rule, among these. */
async function refusedBy(rule: string, files: Record<string, string>) {
  const cwd = scratch({ ...files, '.gitignore': 'dist\n', 'package.json': '{}' });
  cpSync(join(ROOT, 'biome.json'), join(cwd, 'biome.json'));
  const biome = join(ROOT, 'node_modules/@biomejs/biome/bin/biome');
  const { stdout } = await launch(process.execPath, [biome, 'lint', '--reporter=github', '--max-diagnostics=none'], cwd)
    .ended;
  return [...stdout.matchAll(new RegExp(`${rule},file=(?:${cwd}/)?([^,]+)`, 'g'))].map(([, file]) => file).sort();
}

test('the architecture page names every folder of the source', () => {
  const foldersIn = (parent) =>
    readdirSync(join(ROOT, parent), { withFileTypes: true }).flatMap((entry) =>
      entry.isDirectory() ? `${parent}/${entry.name}` : [],
    );
  const folders = [...foldersIn('src').filter((folder) => folder !== 'src/core'), ...foldersIn('src/core')];
  expect(layers.flat().sort()).toEqual(['coordinator', 'sensor-node', ...folders].sort());
});

test('each file that the page names is there', () => {
  const paths = [...read(ROOT, 'docs/architecture.md').matchAll(/`([\w/-]+\/[\w-]+\.ts)`/g)].map(([, path]) => path);
  const isThere = (path) => ['', 'src', 'src/core/estimation'].some((folder) => existsSync(join(ROOT, folder, path)));
  expect(paths.length).toBeGreaterThan(30);
  expect(paths.filter((path) => !isThere(path))).toEqual([]);
});

test('the linter refuses each import that points up that page’s table, and none that points down', async () => {
  const files = {};
  const upward = [];
  for (const from of layers.flat()) {
    for (const to of layers.flat()) {
      const [here, there] = [from, to].map((folder) => layers.findIndex((layer) => layer.includes(folder)));
      const file = `${from}/uses-${basename(to)}.ts`;
      files[file] = `export * from './${relative(from, to)}/x.js';\n`;
      if (there < here) upward.push(file);
    }
  }
  expect(await refusedBy('noRestrictedImports', files)).toEqual(upward.sort());
});

test('the linter refuses a circle of imports, even of types', async () => {
  const files = {
    'src/core/math/a.ts': "import type { B } from './b.js';\nexport type A = B[];\n",
    'src/core/math/b.ts': "import type { A } from './a.js';\nexport type B = { a: A };\n",
  };
  expect(await refusedBy('noImportCycles', files)).toEqual(Object.keys(files));
});
