import { dirname, resolve } from 'node:path';
import { stringify } from 'yaml';
import { MODULE_PATH } from '../core/models/user-code.js';
import { InputError } from '../errors.js';
import { readText } from '../text/decode.js';
import { shown } from '../text/wording.js';
import { type KeyPath, keysAt } from './keys.js';
import { LIMITS } from './limits.js';
import { type LiveInput, type Scenario, withDefaults } from './plan/defaults.js';
import { checkScenario } from './plan/refusals.js';
import { problemsOf } from './problems.js';
import { type ScenarioInput, scenarioSchema } from './schema.js';
import { alternativesFromText, knownName, type Settings, settingsFromText, settingsFromValue } from './settings.js';

export type Overrides = ReadonlyArray<readonly [key: string, value: unknown]>;
type Tree = Record<string, unknown>;

const FILE_KEYS = [
  'network.sensors',
  'network.paths',
  'network.links',
  'recording.readings',
  'recording.truth',
  'recording.odometry',
];
const MODULE_KEYS = [
  'measurement.model',
  'motion.model',
  'filter.name',
  'filter.basis',
  'filter.proposal',
  'target.model',
  'consensus.method',
];
/** The keys that may hold a path. */
export const PATH_KEYS = [...FILE_KEYS, ...MODULE_KEYS];
const MOST_PROBLEMS_SHOWN = 10;

/**
 * The scenario in a YAML or JSON file or in an object, with `overrides` applied, every default filled in and every
 * path absolute. An override of `null` restores the default. An object's paths start from `folder`.
 * The readings are a simulation's or those of the scenario's files, unless they are `live`.
 */
export function loadScenario(
  source: string | ScenarioInput | undefined,
  overrides: Overrides = [],
  { folder = '.', live }: { folder?: string; live?: LiveInput } = {},
): Scenario {
  const file = typeof source === 'string' ? source : undefined;
  const { value, lines } = file === undefined ? copyOf(source) : readSettings(file);
  const tree = value ?? {};
  if (!isTree(tree) || Array.isArray(tree)) {
    throw new InputError(
      `${file ?? 'the scenario'} holds ${shown(tree)}: expected keys with values, such as "seed: 1"`,
    );
  }
  anchorPaths(tree, file === undefined ? folder : dirname(file));
  const overridden = overrides.map(([key, given]) => override(tree, pathOf(key), given));
  anchorPaths(tree, '.');

  const located = (key: string, message: string): string => {
    if (file === undefined || overridden.some((other) => `${key}.`.startsWith(`${other}.`))) return message;
    // A key that is missing has no line, but its section has.
    const line = lines.get(key) ?? lines.get(key.replace(/\.[^.]*$/, ''));
    const isFromOverride = line === undefined && overridden.some((other) => other.startsWith(`${key}.`));
    return isFromOverride ? message : `${placeIn(file, line)}: ${message}`;
  };
  const checked = scenarioSchema.safeParse(tree, { reportInput: true });
  if (!checked.success) {
    const problems = checked.error.issues.slice(0, MOST_PROBLEMS_SHOWN).flatMap(problemsOf);
    const messages = problems.map(({ path, message }) => located(path.join('.'), message));
    throw new InputError([...new Set(messages)].slice(0, MOST_PROBLEMS_SHOWN).join('\n'));
  }
  try {
    const scenario = withDefaults(checked.data, live);
    checkScenario(scenario);
    return scenario;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(located(/^\w+(\.\w+)*/.exec(error.message)?.[0] ?? '', error.message));
  }
}

/** The text of a file that loads as this scenario. */
export function scenarioText({ input, ...keys }: Scenario): string {
  return stringify(keys);
}

/** Reads `KEY=VALUE`: a dotted key and a YAML value. */
export function parseSetting(text: string): readonly [string, unknown] {
  const [path, value] = splitAssignment(text, '--set', 'KEY=VALUE, such as filter.particles=500');
  return [path.join('.'), settingsFromText(value, path, () => `--set ${shown(text)}`).value];
}

/** Reads `KEY=v1,v2`. A value may be a YAML list or map, with commas of its own. */
export function parseSweep(text: string): readonly [string, unknown[]] {
  const [path, list] = splitAssignment(text, '--sweep', 'KEY=v1,v2, such as filter.degree=2,4,6');
  return [path.join('.'), alternativesFromText(list, path, () => `--sweep ${shown(text)}`)];
}

function splitAssignment(text: string, option: string, form: string): [KeyPath, string] {
  const at = text.indexOf('=');
  const value = text.slice(at + 1).trim();
  if (at < 1 || value === '') throw new InputError(`${option} ${shown(text)}: expected ${form}`);
  return [pathOf(text.slice(0, at)), value];
}

function copyOf(source: unknown): Settings {
  return { value: settingsFromValue(source, []), lines: new Map() };
}

function readSettings(file: string): Settings {
  return settingsFromText(readText(file, LIMITS.scenarioBytes), [], (line) => placeIn(file, line));
}

function placeIn(file: string, line: number | undefined): string {
  return line === undefined ? file : `${file}, line ${line}`;
}

function pathOf(key: string): string[] {
  const path: string[] = [];
  for (const name of key.trim().split('.', LIMITS.nesting + 1)) {
    if (name === '' || name === '__proto__') throw new InputError(`${shown(key)} is not allowed as a key`);
    path.push(knownName(path, name));
  }
  return path;
}

/** Sets one key, making the sections above it as needed, and returns the key in its dotted form. */
function override(tree: Tree, path: readonly string[], given: unknown): string {
  const value = settingsFromValue(given, path);
  const key = path.join('.');
  // An unknown key is set even to null, so that the validator refuses it.
  const unsets = value === null && keysAt(path) !== undefined;
  let parent = tree;
  for (const [depth, name] of path.entries()) {
    const child = Object.hasOwn(parent, name) ? parent[name] : undefined;
    if (Array.isArray(parent) && (child === undefined || name === 'length')) {
      throw new InputError(`${key} cannot be set: the list has ${parent.length} entries, counted from 0`);
    }
    if (unsets && child === undefined) break;
    if (depth === path.length - 1) {
      if (unsets) delete parent[name];
      else parent[name] = value;
    } else if (child === undefined || isTree(child)) {
      const section = child ?? {};
      parent[name] = section;
      parent = section;
    } else {
      throw new InputError(`${key} cannot be set: ${path.slice(0, depth + 1).join('.')} is ${shown(child)}`);
    }
  }
  return key;
}

function anchorPaths(tree: Tree, folder: string): void {
  for (const key of PATH_KEYS) {
    const [sectionName, name] = key.split('.');
    const section = tree[sectionName];
    if (!isTree(section)) continue;
    const anchored = (path: unknown): unknown =>
      typeof path === 'string' && path !== '' && (FILE_KEYS.includes(key) || MODULE_PATH.test(path))
        ? resolve(folder, path)
        : path;
    const given = section[name];
    if (given !== undefined) section[name] = Array.isArray(given) ? given.map(anchored) : anchored(given);
  }
}

function isTree(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null;
}
