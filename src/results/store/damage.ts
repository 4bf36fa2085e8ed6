// Finds out whether a run's folder still holds all that its summary and page were made from.

import { closeSync, existsSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { RUN_FILES, type RunManifest } from './run-format.js';
import { jsonLines } from './stored.js';
import { upgradedStep } from './upgrade.js';

/** The size of each file that a summary and a page are made from. The logs count as one. */
export type StoredBytes = Record<string, number>;

/** Longer than any row of ours. */
const TAIL_BYTES = 1 << 16;

const sizeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0;

function logsOf({ sensors }: RunManifest): string[] {
  return [RUN_FILES.coordinatorLog, ...sensors.map(({ log }) => log)].map((name) => join(RUN_FILES.logs, name));
}

export function storedBytes(folder: string, manifest: RunManifest): StoredBytes {
  const files = [RUN_FILES.scenario, RUN_FILES.steps, RUN_FILES.estimates, RUN_FILES.traffic];
  return {
    ...Object.fromEntries(files.map((name) => [name, sizeOf(join(folder, name))])),
    [RUN_FILES.logs]: logsOf(manifest).reduce((sum, name) => sum + sizeOf(join(folder, name)), 0),
  };
}

/** What is missing, in words. `steps` is how many the folder holds now. */
export function damageIn(folder: string, manifest: RunManifest, steps: number): string[] {
  const earlier = earlierSummary(folder);
  const now = storedBytes(folder, manifest);
  const gone = Object.keys(now).filter((name) => name !== RUN_FILES.steps && !existsSync(join(folder, name)));
  if (gone.length > 0) return gone.map((name) => `${name} is missing`);
  if (earlier?.storedBytes) {
    const cut = Object.entries(earlier.storedBytes).filter(([name, bytes]) => now[name] < bytes);
    return cut.map(([name, bytes]) => `${name} has ${now[name]} of its ${bytes} bytes`);
  }

  // A run that was killed, or one of format 1, has no sizes to go by.
  if (steps < (earlier?.steps ?? 0)) return [`${RUN_FILES.steps} has ${steps} of its ${earlier?.steps} steps`];
  if (!earlier) return [];
  const wanted = { [RUN_FILES.estimates]: earlier.failures?.length ? 0 : steps, [RUN_FILES.traffic]: 0 };
  // With sensors down, a last step may have no rows.
  for (const { step, errors, traffic } of jsonLines(join(folder, RUN_FILES.steps), upgradedStep)) {
    if (errors.estimates > 0) wanted[RUN_FILES.estimates] = Math.max(step, wanted[RUN_FILES.estimates]);
    if (Object.keys(traffic).length > 0) wanted[RUN_FILES.traffic] = step;
  }
  const cut = Object.entries(wanted).flatMap(([name, step]) => (lastStepIn(join(folder, name)) < step ? name : []));
  const lost = logsOf(manifest).filter((name) => !existsSync(join(folder, name)));
  return [...cut.map((name) => `${name} is cut short`), ...lost.slice(0, 1).map((name) => `${name} is missing`)];
}

interface Earlier {
  steps?: number;
  failures?: unknown[];
  storedBytes?: StoredBytes;
}

function earlierSummary(folder: string): Earlier | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, RUN_FILES.summary), 'utf8')) ?? undefined;
  } catch {
    return undefined; // none, or one that holds nothing worth keeping
  }
}

/** The step of a table's last finished row. */
function lastStepIn(file: string): number {
  const size = sizeOf(file);
  const tail = Buffer.alloc(Math.min(size, TAIL_BYTES));
  const descriptor = openSync(file, 'r');
  readSync(descriptor, tail, 0, tail.length, size - tail.length);
  closeSync(descriptor);
  const lines = tail.toString().split('\n');
  return Number.parseInt(lines.at(-2) ?? '', 10) || 0;
}
