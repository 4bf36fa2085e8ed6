import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parse } from 'yaml';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { resolveScenario, type Scenario } from './resolve.js';
import { MODULE_PATH, type ScenarioInput, scenarioSchema } from './schema.js';

export type Overrides = ReadonlyArray<readonly [key: string, value: unknown]>;

export function loadScenario(source: string | ScenarioInput | undefined, overrides: Overrides = []): Scenario {
  const tree = typeof source === 'string' ? parse(readFileSync(source, 'utf8')) : structuredClone(source ?? {});
  for (const [key, value] of overrides) {
    const parts = key.split('.');
    let node = tree;
    for (const part of parts.slice(0, -1)) node = node[part] ??= {};
    node[parts[parts.length - 1]] = value;
  }
  const result = scenarioSchema.safeParse(tree);
  if (!result.success) throw new InputError(z.prettifyError(result.error));
  const { network, recording, measurement, motion, filter } = result.data;
  const absolute = (key: string, path: string): string =>
    typeof source === 'string' && !overrides.some(([set]) => set === key)
      ? resolve(dirname(source), path)
      : resolve(path);
  network.sensors &&= absolute('network.sensors', network.sensors);
  network.paths &&= absolute('network.paths', network.paths);
  if (recording) recording.readings = absolute('recording.readings', recording.readings);
  if (recording?.truth) recording.truth = absolute('recording.truth', recording.truth);
  if (MODULE_PATH.test(measurement.model)) measurement.model = absolute('measurement.model', measurement.model);
  if (MODULE_PATH.test(motion.model)) motion.model = absolute('motion.model', motion.model);
  if (MODULE_PATH.test(filter.name)) filter.name = absolute('filter.name', filter.name);
  return resolveScenario(result.data);
}

export function parseSetting(text: string): readonly [string, unknown] {
  const at = text.indexOf('=');
  return [text.slice(0, at), parse(text.slice(at + 1))];
}

export function parseSweep(text: string): readonly [string, unknown[]] {
  const at = text.indexOf('=');
  return [text.slice(0, at), parse(`[${text.slice(at + 1)}]`)];
}
