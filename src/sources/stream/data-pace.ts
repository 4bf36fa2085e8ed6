// The steps of a stream that keeps no pace with the wall clock, such as a program that waits for each position.

import { LIMITS } from '../../scenario/limits.js';
import type { Roster } from '../../scenario/plan/roster.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import type { RawReading } from '../raw-reading.js';
import type { Skipped } from '../table/skipped.js';
import { DroppedShare } from '../windows/dropped-share.js';
import { type Step, StepAssembler } from '../windows/steps.js';
import { type Arriving, type Pace, unless } from './arrivals.js';
import type { StreamReader } from './reader.js';

/** A step ends with the first reading that is later than it, by `recording.lateness` if that is set. */
export class DataPace implements Pace {
  readonly findings = [];
  assembler: StepAssembler | undefined;
  private readonly recent = new DroppedShare();

  constructor(
    private readonly settings: RecordingSettings,
    private readonly roster: Roster,
    private readonly skipped: Skipped,
    private readonly onDropped?: (reading: RawReading) => void,
  ) {}

  async *steps(reader: StreamReader, { texts, signal, onText }: Arriving, opening: string): ReturnType<Pace['steps']> {
    if (opening) onText?.(opening);
    yield* this.take(reader.read(opening));
    for (;;) {
      const result = await unless(texts.next(), undefined, signal);
      if (!result || result.done) break;
      onText?.(result.value);
      yield* this.take(reader.read(result.value));
    }
    if (!signal.aborted) yield* this.take(reader.read('', true));
    const { assembler } = this;
    while (assembler && !assembler.isEmpty) yield { ...this.close(assembler), isLast: assembler.isEmpty };
  }

  private close(assembler: StepAssembler): Step {
    return { ...assembler.close(), isStarved: this.recent.endStep() };
  }

  private *take(readings: readonly RawReading[]): Generator<Step, void> {
    const { roster, settings, skipped } = this;
    const drop = (cause: string, reading: RawReading): void => {
      skipped.add(cause, reading.line);
      this.onDropped?.(reading);
      this.recent.dropped++;
    };
    for (const reading of readings) {
      if (Number.isNaN(reading.time)) {
        skipped.add('reading(s) with no time, which --pace data needs', reading.line);
        continue;
      }
      this.recent.all++;
      this.assembler ??= new StepAssembler(roster, {
        start: reading.time,
        seconds: settings.step,
        skip: skipped.add,
        drop,
      });
      const { assembler } = this;
      const reached = assembler.stepOf(reading.time - (settings.lateness ?? 0) - roster.crossingSeconds);
      if (reached - assembler.ended > LIMITS.gapSteps) drop('reading(s) with a stray time', reading);
      else {
        while (reached > assembler.ended + 1) yield this.close(assembler);
        assembler.add(reading);
      }
    }
  }
}
