import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeWhole } from '../../results/store/replace.js';
import { RUN_FILES } from '../../results/store/run-format.js';
import { toJson } from '../../results/store/stored.js';
import { readRunManifest } from '../../results/store/summary.js';
import type { WriteGuard } from '../../results/store/write-guard.js';
import { scenarioText } from '../../scenario/load.js';
import type { Plan } from '../../scenario/plan/plan.js';
import { averagingOf, targetColumn } from '../../scenario/recording-keys.js';
import { arrivalText } from '../../sources/cells/arrivals.js';
import type { RawReading } from '../../sources/raw-reading.js';
import type { StreamWorld } from '../../sources/stream/world.js';
import type { Step } from '../../sources/windows/steps.js';
import { plainRows } from './plain-rows.js';

const READINGS = 'readings.csv';
const DROPPED = 'dropped.csv';
const LOG = 'readings.log';

/** Keeps a stream's readings in its run's folder, with a scenario that repeats the run from them. */
export class KeptRun {
  private opening = '';
  private folder: string | undefined;
  private steps = 0;
  private dropped: RawReading[] = [];
  private hasDropped = false;

  /** A DWM1001 log is kept as it came, since it may list the anchors and have no times. */
  constructor(
    private readonly keepsText: boolean,
    readonly guard: WriteGuard,
  ) {}

  begin(folder: string, world: Plan): void {
    const { scenario } = world;
    const { recording } = scenario;
    if (!recording) return;
    const isTagged = targetColumn(recording) !== undefined;
    const plain = {
      readings: READINGS,
      step: recording.step,
      averaging: averagingOf(recording) || undefined,
      columns: isTagged ? { target: 'target' } : undefined,
    };
    const { odometry, decimal, dates, encoding, units } = recording;
    const odometryTime = units?.odometryTime ?? units?.time;
    const driven = odometry && { odometry, decimal, dates, encoding, units: { odometryTime } };
    const kept = this.keepsText ? { ...recording, readings: LOG } : { ...plain, ...driven };
    this.folder = folder;
    writeWhole(join(folder, RUN_FILES.scenario), scenarioText({ ...scenario, recording: kept }));
    this.append(join(folder, kept.readings), this.keepsText ? this.opening : plainRows(world).header);
  }

  addText(text: string): void {
    if (!this.keepsText) return;
    if (this.folder) this.append(join(this.folder, LOG), text);
    else this.opening += text;
  }

  addDropped(reading: RawReading): void {
    if (!this.keepsText) this.dropped.push(reading);
  }

  addStep({ step, readings }: Step, world: StreamWorld): void {
    this.steps = step;
    if (this.keepsText || !this.folder) return;
    this.append(join(this.folder, READINGS), rowsOf(readings, world));
    this.writeDropped(this.folder, world);
  }

  /** Only now is it known how long the run was, and what it left out. */
  end(world: StreamWorld): void {
    const { folder, steps } = this;
    if (!folder) return;
    this.writeDropped(folder, world);
    const notes = [...world.notes, ...world.skipped.notes()];
    this.guard(() =>
      writeWhole(join(folder, RUN_FILES.manifest), toJson({ ...readRunManifest(folder), plannedSteps: steps, notes })),
    );
  }

  /** They have a file of their own, so that the scenario repeats the run as it was. */
  private writeDropped(folder: string, world: StreamWorld): void {
    if (this.dropped.length === 0) return;
    this.append(join(folder, DROPPED), (this.hasDropped ? '' : plainRows(world).header) + rowsOf(this.dropped, world));
    [this.dropped, this.hasDropped] = [[], true];
  }

  private append(file: string, text: string): void {
    this.guard(() => appendFileSync(file, text));
  }
}

function rowsOf(readings: readonly RawReading[], world: StreamWorld): string {
  const { lineOf } = plainRows(world);
  const rows = readings.map(({ ping, ...reading }) => {
    const { sensor, values } = reading;
    const label = world.roster.labels[sensor];
    if (label === 'ping') return lineOf({ ...reading, values: [arrivalText(values)], ping: ping?.number });
    return lineOf(label === 'reference' ? { ...reading, values: [values[0]], reference: values[1] } : reading);
  });
  return rows.join('');
}
