import { Console } from 'node:console';
import { existsSync, realpathSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { FILTERS } from '../core/filters/table.js';
import { isBuiltIn, MOTIONS } from '../core/models/table.js';
import { MODULE_PATH } from '../core/models/user-code.js';
import type { Modules } from '../core/peer/assemble.js';
import { InputError, messageOf } from '../errors.js';
import { onThisMachine } from '../machine.js';

/** The names of a sensor's parts: each is built in, or else the path of a module. */
export interface PartNames {
  measurements: readonly string[];
  motion: string;
  filter: { name: string; basis?: string; proposal?: string };
  sum?: string;
  target?: string;
}

/** The modules that this thread has imported: the path that the scenario gives, by the real one. */
const loaded = new Map<string, string>();

/** Each module among the parts, with the function that it must export. */
export function modulesAmong({ measurements, motion, filter, sum, target }: PartNames): Map<string, string> {
  const wanted = new Map<string, string>();
  for (const name of measurements) if (!isBuiltIn(name)) wanted.set(name, 'logLikelihood');
  if (!Object.hasOwn(MOTIONS, motion)) wanted.set(motion, 'sample');
  if (!Object.hasOwn(FILTERS, filter.name)) wanted.set(filter.name, 'createFilter');
  if (filter.basis && MODULE_PATH.test(filter.basis)) wanted.set(filter.basis, 'basis');
  if (filter.proposal) wanted.set(filter.proposal, 'createProposal');
  if (sum && MODULE_PATH.test(sum)) wanted.set(sum, 'createSum');
  if (target && MODULE_PATH.test(target)) wanted.set(target, 'createTarget');
  return wanted;
}

/** Imports users' modules, which runs their code. A module may export its functions by name or as its default. */
export async function loadModules(parts: PartNames): Promise<Modules> {
  const modules = new Map<string, unknown>();
  for (const [path, required] of modulesAmong(parts)) {
    const file = onThisMachine(path);
    if (!existsSync(file)) throw new InputError(`${path}: no such module`);
    loaded.set(realpathSync(file), path);
    const exports: Record<string, unknown> = await import(pathToFileURL(file).href).catch((error: unknown) => {
      if (error instanceof InputError) throw error;
      throw new InputError(`${path}: could not be loaded: ${messageOf(error)}`);
    });
    const module = [exports.default, exports].find((candidate) => typeof Object(candidate)[required] === 'function');
    if (!module) throw new InputError(`${path}: it must export a function ${required}`);
    modules.set(path, module);
  }
  return modules;
}

function moduleBehind(error: unknown): string | undefined {
  const stack = String(Object(error).stack);
  return [...loaded].find(([file]) => stack.includes(file) || stack.includes(pathToFileURL(file).href))?.[1];
}

/**
 * For our own programs, and not the library: keeps users' modules from printing on standard output or ending the
 * process, and hands what nothing has caught to `fail`, with the name of the module that threw it.
 */
export function containModules(fail: (error: unknown) => void): void {
  globalThis.console = new Console(process.stderr);
  const exit = process.exit.bind(process);
  process.exit = (status) => {
    const path = moduleBehind(new Error());
    if (path) throw new InputError(`${path}: it called process.exit(). To end a run, throw an error`);
    return exit(status);
  };
  process.on('uncaughtException', (error) => {
    const path = error instanceof InputError ? undefined : moduleBehind(error);
    fail(path ? new InputError(`${path}: it threw after its call had returned: ${messageOf(error)}`) : error);
  });
}
