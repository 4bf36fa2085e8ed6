import { InputError, messageOf } from '../../errors.js';

/** Tells the path of a user's module from a built-in name. */
export const MODULE_PATH = /\.[cm]?js$/;

/** Runs a function of a user's module, so that whatever it throws names the module. */
export function callModule<T>(path: string, name: string, call: () => T): T {
  try {
    return refusePromise(path, name, call());
  } catch (error) {
    if (error instanceof InputError) throw error;
    const file = encodeURI(path.slice(path.lastIndexOf('/')));
    const line = /^:(\d+)/.exec(String(Object(error).stack).split(file)[1] ?? '')?.[1];
    throw new InputError(`${path}: ${name} threw: ${messageOf(error)}${line ? ` (line ${line})` : ''}`);
  }
}

/** The same, once, when its result is first asked for. A module's filter or sum is made only after its set-up. */
export function callModuleLater<T>(path: string, name: string, call: () => T): () => T {
  let result: T | undefined;
  return () => {
    result ??= callModule(path, name, call);
    return result;
  };
}

/** A filter cannot wait for a promise. */
export function refusePromise<T>(path: string, name: string, result: T): T {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {}); // the error below is the one to tell
  throw new InputError(`${path}: ${name} returned a promise: it must not be async`);
}

/** Checks that a module returned finite numbers: a list, or a lone number that stands for a list of one. */
export function checkNumbers(path: string, name: string, result: unknown, length?: number): number[] {
  const values: unknown[] = Array.isArray(result) || result instanceof Float64Array ? Array.from(result) : [result];
  const fits = values.length > 0 && values.length === (length ?? values.length);
  if (fits && values.every((value): value is number => Number.isFinite(value))) return values;
  const wanted = length === undefined ? 'finite numbers' : `${length} finite number${length > 1 ? 's' : ''}`;
  throw new InputError(
    `${path}: ${name} returned ${values.map(String).join().slice(0, 80) || 'an empty list'}: expected ${wanted}`,
  );
}

/** A module's list of the state's components. */
export function checkNames(path: string, what: string, names: unknown): string[] {
  const isName = (name: unknown): boolean => typeof name === 'string' && /^[A-Za-z]\w*$/.test(name);
  if (Array.isArray(names) && names.every(isName) && new Set(names).size === names.length) return names;
  throw new InputError(`${path}: ${what} must be a list of different names, such as ['vx', 'vy', 'turnRate']`);
}
