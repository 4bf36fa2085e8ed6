import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { InputError } from '../../src/errors.js';
import { loadScenario } from '../../src/scenario/load.js';
import { rosterOf } from '../../src/scenario/plan/roster.js';
import type { RecordingSettings } from '../../src/scenario/recording-keys.js';
import { type Recording, readRecording } from '../../src/sources/files/recording.js';

export const folder = mkdtempSync(join(tmpdir(), 'lcdpf-files-'));
afterAll(() => rmSync(folder, { recursive: true }));

export function save(name: string, content: string | Uint8Array): string {
  const path = join(folder, name);
  writeFileSync(path, content);
  return path;
}

export function recordingOf(
  content: string | Uint8Array,
  settings: Partial<RecordingSettings> = {},
  sensorIds = ['a', 'b'],
): Recording {
  const recording = { readings: save('readings.csv', content), ...settings };
  return readRecording(loadScenario({ network: { sensors: 'sensors.csv' }, recording }), rosterNamed(sensorIds));
}

export function firstStep(recording: Recording) {
  const [observed] = recording.observed();
  return observed;
}

/** By default the sensors have a user's model, which takes any number of values. */
export function rosterNamed(ids: string[], model = 'own.js') {
  const sensors = ids.map((id) => ({ id, position: [0, 0], parameters: {} }));
  return rosterOf(loadScenario({ measurement: { model } }), sensors);
}

export function allReadings(recording: Recording): number[][][][] {
  return [...recording.observed()].map((observed) => observed.map(({ readings }) => readings));
}

/** The message of the InputError that `action` must throw, without the scratch folder. */
export function refusal(action: () => unknown): string {
  try {
    action();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message.replaceAll(join(folder, '/'), '');
  }
  return expect.unreachable('the input was accepted');
}
