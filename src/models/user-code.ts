import { InputError, messageOf } from '../errors.js';

/** Runs a function of a user's module, so that whatever it throws names the module. */
export function callModule<T>(path: string, name: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`${path}: ${name} threw: ${messageOf(error)}`);
  }
}

/** Checks that a module returned finite numbers: a list, or a lone number that stands for a list of one. */
export function checkNumbers(path: string, name: string, result: unknown, length?: number): number[] {
  const values: unknown[] = Array.isArray(result) || result instanceof Float64Array ? Array.from(result) : [result];
  const fits = values.length > 0 && values.length === (length ?? values.length);
  if (fits && values.every((value): value is number => Number.isFinite(value))) return values;
  const wanted = length === undefined ? 'finite numbers' : `${length} finite number${length > 1 ? 's' : ''}`;
  throw new InputError(`${path}: ${name} returned ${String(result).slice(0, 80)}: expected ${wanted}`);
}
