import { GrowingFile } from '../../../results/store/growing-file.js';
import { type LogLine, parseLine } from '../../../results/store/logs/reader.js';
import { shorten } from '../../../text/numbers.js';
import { scriptJson } from '../html.js';
import type { LogEntry } from '../page-format.js';

/** The bytes of a page that all logs may fill. Each kind of line has its own, so that none crowds out another. */
const BUDGET_BYTES = { debug: 2_500_000, info: 6_500_000, warning: 1_000_000 };
type Kind = keyof typeof BUDGET_BYTES;
/** The part of its budget that a kind may spend at once. The rest is released evenly over the run. */
const ADVANCE: Record<Kind, number> = { debug: 0, info: 0.05, warning: 0.5 };
/** How far a kind may overspend to finish a step. */
const OVERDRAFT = 1.1;
const LONGEST_TEXT = 1000;
const SHOWN_ELSEWHERE = new Set(['level', 'time', 'pid', 'sensor', 'step', 'msg', 'readingTargets']);

/** How a step's debug or info line starts. A long run leaves most of them out, and so need not parse them. */
const ROUTINE = /^\{"level":[23]0,[^{]*?"step":(\d+),/;

const DEBUG_LINE = '{"level":20,';

interface Glance {
  text: string;
  step: number | undefined;
  isRoutine: boolean;
}

function glanceAt(text: string): Glance {
  const step = ROUTINE.exec(text)?.[1];
  return { text, step: step ? Number(step) : parseLine(text).fields.step, isRoutine: step !== undefined };
}

function cut(text: string): string {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}… (cut short)` : text;
}

function shortJson(value: unknown): string {
  return JSON.stringify(value, (_, each) =>
    typeof each === 'number' && !Number.isInteger(each) ? shorten(each) : each,
  );
}

/** With tags: each one's readings. */
function readingsOf({ reading, readingTargets: targets }: LogLine['fields']): LogEntry[5] {
  if (!Array.isArray(targets)) return undefined;
  const values = targets.length > 1 && Array.isArray(reading) ? reading : [reading];
  return [...new Set(targets)].map((target) => [
    String(target),
    cut(values.flatMap((value, i) => (targets[i] === target ? shortJson(value) : [])).join(', ')),
  ]);
}

function entryOf(source: number, step: number, fields: LogLine['fields']): LogEntry {
  const readings = readingsOf(fields);
  const named = readings?.map(([target, values]) => `${target}: ${values}`).join('; ');
  const details = Object.entries(fields)
    .filter(([key]) => !SHOWN_ELSEWHERE.has(key))
    .map(([key, value]) => `${key}=${named && key === 'reading' ? `{${named}}` : shortJson(value)}`);
  const entry: LogEntry = [source, step, fields.level, cut(fields.msg ?? ''), cut(details.join(' '))];
  if (readings) entry[5] = readings;
  return entry;
}

/** Chooses the lines of one log that go on the page: whole steps, spread over the run, within a share of the bytes. A run with no last step has no such share. */
export class LogDigest {
  omitted = 0;
  private readonly reader: GrowingFile<Glance>;
  private readonly spentBytes: Record<Kind, number> = { debug: 0, info: 0, warning: 0 };
  private readonly keptStep: Record<Kind, number> = { debug: 0, info: 0, warning: 0 };
  /** A line without a step belongs with the one before it. */
  private step = 0;

  constructor(
    file: string,
    private readonly source: number,
    private readonly sources: number,
    private readonly lastStep: number,
    /** A few traced steps would fill the page, and `lcdpf logs` is the place to read them. */
    private readonly takesRounds: boolean,
  ) {
    this.reader = new GrowingFile(file, glanceAt);
  }

  /** Reads on, up to step `last`. Warnings are kept from any step, and other lines from the steps on the map. */
  *upTo(last: number, mapped: ReadonlyMap<number, unknown>): Generator<LogEntry, void> {
    for (const { text, step, isRoutine } of this.reader.takeWhile(({ step = 0 }) => step <= last)) {
      this.step = step ?? this.step;
      if (!this.takesRounds && text.startsWith(DEBUG_LINE)) continue;
      const isMapped = mapped.has(this.step) || this.step > this.lastStep;
      const entry = isRoutine && !isMapped ? undefined : this.admit(parseLine(text), isMapped);
      if (entry) yield entry;
      else this.omitted++;
    }
  }

  private admit({ fields }: LogLine, mapped: boolean): LogEntry | undefined {
    const kind = fields.level >= 40 ? 'warning' : fields.level >= 30 ? 'info' : 'debug';
    if (!mapped && kind !== 'warning') return undefined;
    if (this.lastStep === Number.POSITIVE_INFINITY) return entryOf(this.source, this.step, fields);
    const share = BUDGET_BYTES[kind] / this.sources;
    const progress = Math.min(1, this.step / Math.max(this.lastStep, 1));
    const released = share * (ADVANCE[kind] + (1 - ADVANCE[kind]) * progress);
    if (this.spentBytes[kind] > (this.keptStep[kind] === this.step ? OVERDRAFT * share : released)) return undefined;

    const entry = entryOf(this.source, this.step, fields);
    this.spentBytes[kind] += Buffer.byteLength(scriptJson(entry));
    this.keptStep[kind] = this.step;
    return entry;
  }
}
