import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../errors.js';
import { FILTERS } from '../filters/table.js';
import { MEASUREMENTS, MOTIONS } from '../models/table.js';
import type { Modules } from '../peer/assemble.js';

/** The names of a sensor's parts: each is built in, or else the path of a module. */
export interface PartNames {
  measurements: readonly string[];
  motion: string;
  filter: string;
}

/** Each module among the parts, with the function that it must export. */
export function modulesAmong({ measurements, motion, filter }: PartNames): Map<string, string> {
  const wanted = new Map<string, string>();
  for (const name of measurements) if (!Object.hasOwn(MEASUREMENTS, name)) wanted.set(name, 'logLikelihood');
  if (!Object.hasOwn(MOTIONS, motion)) wanted.set(motion, 'sample');
  if (!Object.hasOwn(FILTERS, filter)) wanted.set(filter, 'createFilter');
  return wanted;
}

/** Imports users' modules, which runs their code. A module may export its functions by name or as its default. */
export async function loadModules(parts: PartNames): Promise<Modules> {
  const modules = new Map<string, unknown>();
  for (const [path, required] of modulesAmong(parts)) {
    if (!existsSync(path)) throw new InputError(`${path}: no such module`);
    const exports: Record<string, unknown> = await import(pathToFileURL(path).href).catch((error: unknown) => {
      throw new InputError(`${path}: could not be loaded: ${messageOf(error)}`);
    });
    const module = [exports.default, exports].find((candidate) => typeof Object(candidate)[required] === 'function');
    if (!module) throw new InputError(`${path}: it must export a function ${required}`);
    modules.set(path, module);
  }
  return modules;
}
