import { join } from 'node:path';
import { asText } from '../../text/csv.js';
import { GrowingFile } from './growing-file.js';
import type { Load } from './run-format.js';
import { RUN_FILES, type RunManifest, type StepRecord } from './run-format.js';
import { upgradedStep } from './upgrade.js';

export interface EstimateRow {
  sensor: number;
  mean: number[];
  /** The covariance seen from above. */
  plan: [xx: number, xy: number, yy: number];
}

/** All that a run folder holds on one step, but for the logs. */
export interface StoredStep {
  record: StepRecord;
  estimates: EstimateRow[];
  loads: Array<Load & { sensor: number; phase: string }>;
}

/** Undoes `csvLine`'s quoting. Our rows are one line each, and a general parser would take most of the page's time. */
export function cellsOf(line: string): string[] {
  if (!line.includes('"')) return line.split(',');
  const cells = `${line},`.matchAll(/"((?:[^"]|"")*)",|([^,]*),/g);
  return Array.from(cells, ([, quoted, plain]) => plain ?? quoted.replaceAll('""', '"'));
}

/** Reads a run's steps in order, each with its CSV rows. Rows of a step that never finished are left unread. */
export class StepReader {
  private readonly records: GrowingFile<StepRecord>;
  private readonly estimates: GrowingFile<string[]>;
  private readonly traffic: GrowingFile<string[]>;
  private readonly sensors: Map<string, number>;
  private readonly dimensions: number;

  private readonly namesTargets: boolean;

  constructor(folder: string, { sensors, dimensions, namesTargets = false }: RunManifest) {
    this.records = new GrowingFile(join(folder, RUN_FILES.steps), (line) => upgradedStep(JSON.parse(line)));
    this.estimates = new GrowingFile(join(folder, RUN_FILES.estimates), cellsOf);
    this.traffic = new GrowingFile(join(folder, RUN_FILES.traffic), cellsOf);
    this.sensors = new Map(sensors.map(({ id }, index) => [asText(id), index]));
    this.dimensions = dimensions;
    this.namesTargets = namesTargets;
  }

  /** The steps not read yet, up to `last`. */
  *upTo(last: number): Generator<StoredStep, void> {
    for (const record of this.records.takeWhile(({ step }) => step <= last)) {
      const stored: StoredStep = { record, estimates: [], loads: [] };
      // With several targets the page has no room for each sensor's view of each.
      for (const [sensor, cells] of this.namesTargets ? [] : this.rows(this.estimates, record.step)) {
        const numbers = cells.slice(2).map(Number);
        const [xx, xy, yy] = numbers.slice(this.dimensions);
        if (!numbers.every(Number.isFinite)) continue;
        stored.estimates.push({ sensor, mean: numbers.slice(0, this.dimensions), plan: [xx, xy, yy] });
      }
      for (const [sensor, [, , phase, reals, , , bytes, , packets = 0, air = 0]] of this.rows(
        this.traffic,
        record.step,
      )) {
        stored.loads.push({
          sensor,
          phase: phase.replace(/^'/, ''),
          reals: Number(reals),
          bytes: Number(bytes),
          packets: Number(packets),
          airSeconds: Number(air),
        });
      }
      yield stored;
    }
  }

  private *rows(file: GrowingFile<string[]>, step: number): Generator<[sensor: number, cells: string[]], void> {
    // The header's step is NaN: it is taken, and matches no step.
    for (const cells of file.takeWhile(([first]) => !(Number(first) > step))) {
      const sensor = this.sensors.get(cells[1]);
      if (sensor !== undefined && Number(cells[0]) === step) yield [sensor, cells];
    }
  }
}
