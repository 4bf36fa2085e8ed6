import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { GrowingFile } from './growing-file.js';

/** The version of everything that we store: run folders, study folders and `--json`. */
export const FORMAT = 1;

/** A file's finished lines, in constant memory. A last line with no end was cut short, and is left out. */
export function finishedLines(file: string): Generator<string, void> {
  return new GrowingFile(file, (line) => line).takeWhile(() => true);
}

/** The records of a file of ours that has one JSON object on each line. */
export function* jsonLines<T>(file: string, upgraded: (stored: T) => T): Generator<T, void> {
  let number = 0;
  for (const line of finishedLines(file)) yield upgraded(parseStored<T>(line, `${file}, line ${++number}`));
}

function parseStored<T>(text: string, where: string): T {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === 'object' && value !== null) return value as T;
  } catch {
    // Reported below, with the place.
  }
  throw new InputError(`${where}: damaged, not a JSON object`);
}

/** Reads the file that says what a folder is, and checks its format. */
export function readManifest<T>(folder: string, name: string, kind: string): T {
  const file = join(folder, name);
  if (!existsSync(file)) {
    throw new InputError(
      existsSync(folder) ? `${folder} is not a ${kind} folder: it has no ${name}` : `${folder}: no such ${kind}`,
    );
  }
  const manifest = parseStored<T & { format?: unknown }>(readFileSync(file, 'utf8'), file);
  if (manifest.format === FORMAT) return manifest;
  throw new InputError(`${file} has format ${manifest.format}, and this lcdpf reads format ${FORMAT}: upgrade it`);
}

export function toJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

export function makeFolder(folder: string): void {
  // One level at a time, since Node's recursive way hides the cause behind ENOENT.
  const missing: string[] = [];
  for (let path = resolve(folder); !existsSync(path) && path !== dirname(path); path = dirname(path))
    missing.unshift(path);
  for (const path of missing) {
    try {
      mkdirSync(path);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw new InputError(`cannot make the folder ${folder}: ${messageOf(error)}`);
    }
  }
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new InputError(`${folder} is not a folder`);
}
