import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { listKeys } from '../../src/scenario/keys.js';
import { loadScenario } from '../../src/scenario/load.js';
import { keyReference, scenarioJsonSchema, starterScenario } from '../../src/scenario/reference.js';
import { save } from '../support/files.js';

const docs = (name: string): string => fileURLToPath(new URL(`../../docs/${name}`, import.meta.url));

test("the starter scenario is the paper's, and shows every key", () => {
  expect(loadScenario(save('scenario.yaml', starterScenario()))).toEqual(loadScenario(undefined));
  for (const [dotted] of listKeys()) expect(starterScenario()).toContain(`${dotted.split('.').at(-1)}:`);
});

/** After a change to the keys, `npx vitest run -u` writes the file again, laid out as the linter wants it. */
async function expectCurrent(name: string, text: string): Promise<void> {
  const biome = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');
  const command = [biome, 'format', `--stdin-file-path=${docs(name)}`];
  await expect(execFileSync(process.execPath, command, { input: text, encoding: 'utf8' })).toMatchFileSnapshot(
    docs(name),
  );
}

test('the reference of keys is current', async () => {
  const table = /^\| Key +\| Takes .*(\n\|.*)*/m;
  const page = readFileSync(docs('scenario.md'), 'utf8');
  expect(page).toMatch(table);
  await expectCurrent('scenario.md', page.replace(table, keyReference));
});

test('the JSON Schema is current', async () => {
  await expectCurrent('scenario.schema.json', JSON.stringify(scenarioJsonSchema(), null, 2));
});
