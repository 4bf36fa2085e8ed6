import { once } from 'node:events';
import { existsSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { closest } from 'fastest-levenshtein';
import { levels } from 'pino';
import { isTraced } from '../core/peer/recorder.js';
import { InputError } from '../errors.js';
import { followLatest } from '../results/store/dated-folders.js';
import { type LogLine, type LogReader, readLog } from '../results/store/logs/reader.js';
import { RUN_FILES } from '../results/store/run-format.js';
import { readRunManifest } from '../results/store/summary.js';

interface LogFlags {
  sensor?: string[];
  step?: number;
  phase?: string;
  round?: number;
  level?: string;
  follow?: boolean;
  json?: boolean;
}

interface Source {
  id: string;
  reader: LogReader;
}

const POLL_MS = 200;
/** A coordinator that was killed writes no summary, so `--follow` ends when its log has been still this long. */
const ABANDONED_MS = 150_000;

export async function logs(given: string, flags: LogFlags): Promise<void> {
  const run = followLatest(given);
  const { sensors, trace = 'all' } = readRunManifest(run);
  const folder = realpathSync(run); // `latest` may move on while we follow
  // A sensor has first claim to a name.
  let coordinator = 'coordinator';
  while (sensors.some(({ id }) => id === coordinator)) coordinator = `(${coordinator})`;
  const all = [{ id: coordinator, log: RUN_FILES.coordinatorLog }, ...sensors];
  const ids = all.map(({ id }) => id);
  const unknown = flags.sensor?.find((id) => !ids.includes(id));
  if (unknown !== undefined)
    throw new InputError(`--sensor ${unknown}: the run has none. Did you mean ${closest(unknown, ids)}?`);
  const sources = all
    .filter(({ id }) => flags.sensor?.includes(id) ?? true)
    .map(({ id, log }) => ({ id, reader: readLog(join(folder, RUN_FILES.logs, log)) }));
  const least = levels.values[flags.level ?? 'trace'];
  const width = Math.max(...sources.map(({ id }) => id.length));

  const wanted = (['step', 'phase', 'round'] as const).filter((key) => flags[key] !== undefined);

  let shown = 0;
  for (let last = false; !last; await sleep(last ? 0 : POLL_MS)) {
    last = !flags.follow || hasEnded(folder);
    for (const [id, line] of inTimeOrder(sources)) {
      if (line.fields.level < least || wanted.some((key) => line.fields[key] !== flags[key])) continue;
      shown++;
      if (!process.stdout.write(`${flags.json ? line.text : readable(id.padEnd(width), line)}\n`))
        await once(process.stdout, 'drain');
    }
  }
  if (shown === 0) process.stderr.write('No line of the logs matches.\n');
  if (flags.step && !isTraced(trace, flags.step) && least < levels.values.info)
    process.stderr.write(
      `Step ${flags.step} was not traced, so its rounds have no lines. Run again with --set 'log.trace=[${flags.step}]'.\n`,
    );
}

function hasEnded(folder: string): boolean {
  const log = statSync(join(folder, RUN_FILES.logs, RUN_FILES.coordinatorLog), { throwIfNoEntry: false });
  return existsSync(join(folder, RUN_FILES.summary)) || Date.now() - (log?.mtimeMs ?? Date.now()) > ABANDONED_MS;
}

function* inTimeOrder(sources: readonly Source[]): Generator<[string, LogLine], void> {
  const timeOf = ({ reader }: Source): number => reader.peek()?.fields.time ?? 0;
  let open = sources.filter(({ reader }) => reader.peek());
  while (open.length > 0) {
    const first = open.reduce((best, source) => (timeOf(source) < timeOf(best) ? source : best));
    const line = first.reader.take();
    if (line) yield [first.id, line];
    if (!first.reader.peek()) open = open.filter((source) => source !== first);
  }
}

function readable(id: string, { fields }: LogLine): string {
  const { level, time, msg, pid, sensor, step, ...rest } = fields;
  const short = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isInteger(value)
      ? Number(Math.abs(value) < 1 ? value.toPrecision(4) : value.toFixed(3))
      : value;
  const details = Object.entries(rest).map(([key, value]) => `${key}=${JSON.stringify(value, short)}`);
  const what = step === undefined ? msg : msg === 'step' ? `step ${step}` : `step ${step}: ${msg}`;
  const text = [
    new Date(time).toISOString().slice(11, 23),
    id,
    (levels.labels[level] ?? '').padEnd(5),
    what,
    ...details,
  ].join(' ');
  return text.replace(/\p{Cc}/gu, ' '); // a log must not be able to drive the terminal
}
