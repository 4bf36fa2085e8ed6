import type { Scenario } from '../resolve.js';
import { interpolate, readRows, secondsOf } from './table.js';

export interface Recording {
  steps: number;
  startTime: number;
  readingsAt(step: number): number[][][];
  truthAt(step: number): number[] | null;
  hasTruth: boolean;
  readingSize: number;
  notes: string[];
}

export function readRecording(scenario: Scenario, sensorIds: readonly string[]): Recording {
  const period = scenario.recording?.step ?? 1;
  const rows = readRows(scenario.recording?.readings).filter((row) => row.value !== '');
  const startTime = rows.reduce((least, row) => Math.min(least, secondsOf(row.time)), Infinity);
  const steps: number[][][][] = [];
  for (const row of rows) {
    const step = Math.floor((secondsOf(row.time) - startTime + 1e-6) / period);
    steps[step] ??= sensorIds.map(() => []);
    steps[step][sensorIds.indexOf(row.sensor)].push([Number(row.value)]);
  }
  const truth = interpolate(readRows(scenario.recording?.truth));
  return {
    steps: steps.length,
    startTime,
    readingsAt: (step) => steps[step - 1] ?? sensorIds.map(() => []),
    truthAt: (step) => truth(startTime + (step - 0.5) * period),
    hasTruth: scenario.recording?.truth !== undefined,
    readingSize: 1,
    notes: [],
  };
}
