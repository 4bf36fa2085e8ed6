import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadScenario, type Overrides } from '../../src/scenario/load.js';
import { rosterOf } from '../../src/scenario/plan/roster.js';
import { type Recording, readRecording } from '../../src/sources/files/recording.js';
import { readSensors } from '../../src/sources/files/sensors.js';
import { allReadings, save } from '../support/files.js';

const recordings = process.env.LCDPF_RECORDINGS ?? '';

function read(scenarioFile: string, overrides: Overrides = []): Recording {
  const scenario = loadScenario(scenarioFile, overrides);
  return readRecording(scenario, rosterOf(scenario, readSensors(scenario).sensors));
}

/** Reads a file through the very mapping that the manual prints for it. */
function readAsPublished(name: string, converted: string, keys: string[]): Recording {
  const manual = readFileSync(new URL('../../docs/recordings.md', import.meta.url), 'utf8');
  const mapping = manual.split('```').find((block) => block.includes(`readings: ${name}`)) ?? '';
  return read(save('scenario.yaml', mapping.replace(/^yaml/, '')), [
    ['network.sensors', join(recordings, converted, 'sensors.csv')],
    ['measurement.model', converted.startsWith('ble') ? 'rssi' : 'range'],
    ...keys.map((key) => [key, join(recordings, 'as-published', name)] as const),
  ]);
}

describe.skipIf(recordings === '')('files as published (needs LCDPF_RECORDINGS)', () => {
  test('ble.mbd gives the readings and the truth of its conversion', () => {
    const published = readAsPublished('ble.mbd', 'ble-rectangle', ['recording.readings', 'recording.truth']);
    const converted = read(join(recordings, 'ble-rectangle', 'scenario.yaml'));
    const bySensor = (recording: Recording): number[][] =>
      allReadings(recording)[0].map((_, sensor) => allReadings(recording).flatMap((step) => step[sensor].flat()));
    expect([published.steps, published.notes]).toEqual([converted.steps, []]);
    expect(bySensor(published)).toEqual(bySensor(converted));
    for (let step = 2; step < converted.steps; step++) {
      const [[x, y], [u, v]] = [published.truthsAt(step).get('') ?? [], converted.truthsAt(step).get('') ?? []];
      expect(Math.hypot(x - u, y - v)).toBeLessThan(0.1);
    }
  });

  test('uwb.csv holds every reading of its thinned conversion, in the same step', () => {
    const published = readAsPublished('uwb.csv', 'uwb-trolley', ['recording.readings']);
    const converted = read(join(recordings, 'uwb-trolley', 'scenario.yaml'));
    expect(allReadings(published).flat(3)).toHaveLength(2000 * 8);
    const [ours, theirs] = [published, converted].map((each) => allReadings(each).slice(0, published.steps - 1));
    expect(ours).toEqual(theirs.map((step) => step.map((some) => expect.arrayContaining(some))));
  });

  test('the labyrinth, often stamped on a boundary, has the steps that exact arithmetic gives', () => {
    const folder = join(recordings, 'uwb-labyrinth');
    const rows = readFileSync(join(folder, 'readings.csv'), 'utf8').trim().split('\n').slice(1);
    const milliseconds = rows.map((row) => Math.round(1000 * Number.parseFloat(row)));
    const stepOfEach = allReadings(read(join(folder, 'scenario.yaml'))).flatMap((step, index) =>
      step.flat().map(() => index),
    );
    expect(stepOfEach).toEqual(milliseconds.map((time) => Math.floor((time - milliseconds[0]) / 128)));
  });
});
