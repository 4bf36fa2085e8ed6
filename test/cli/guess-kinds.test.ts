import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { guessScenario } from '../../src/cli/guess/scenario.js';
import { scratch } from '../support/cli.js';
import { SQUARE } from '../support/kinds.js';

/** From a target at (2, 3). */
const METRES = { a: 3.6, b: 8.5, c: 7.3, d: 10.6 };

function guessed(header: string, cellsOf: (time: number, id: string, metres: number) => unknown[], more = {}) {
  const rows = Array.from({ length: 20 }, (_, time) =>
    Object.entries(METRES).map(([id, metres]) => cellsOf(time, id, metres).join()),
  );
  const files = { 'sensors.csv': SQUARE, 'log.csv': [header, ...rows.flat()].join('\n'), ...more };
  const folder = scratch(files);
  const paths = Object.keys(files).map((name) => join(folder, name));
  return parse(guessScenario({ from: paths }, join(folder, 'scenario.yaml')).text);
}

test.each([
  ['ms', 5000, 200],
  ['ms', 2 ** 32 - 2000, 200],
  ['us', 2 ** 32 - 2e6, 2e5],
  [undefined, 1.7e9, 10],
])('the unit is %s for whole times from %d that rise by %d, even if they go round', (unit, first, rise) => {
  const { recording } = guessed('time,sensor,value', (k, id, metres) => [(first + k * rise) % 2 ** 32, id, metres]);
  expect([recording.units?.time, recording.step]).toEqual([unit, unit ? 0.2 : 10]);
});

test('a column of other sensors makes time differences, wherever it stands', () => {
  const scenario = guessed('time,ref_anchor,anchor,distance', (time, id, metres) => [
    time,
    id === 'a' ? 'b' : 'a',
    id,
    metres - 3.6,
  ]);
  expect(scenario).toMatchObject({
    measurement: { model: 'tdoa' },
    recording: { columns: { sensor: 'anchor', reference: 'ref_anchor' } },
  });
});

test.each([343, 1480, 299_702_547])('arrivals at %d m/s are told by their spread', (speed) => {
  const scenario = guessed('time,ping,sensor,value', (time, id, metres) => [time, time, id, time + metres / speed]);
  expect(scenario.measurement).toEqual({ model: 'toa', speed });
});

test('values that keep pace with the time are arrivals, and their counter is the ping', () => {
  const scenario = guessed('time,seq,sensor,value', (time, id, metres) => [
    time,
    time % 8,
    id,
    Math.round(1e9 * time + metres / 0.3),
  ]);
  expect(scenario).toMatchObject({
    measurement: { model: 'toa' },
    recording: { columns: { ping: 'seq' }, units: { value: 'ns' } },
  });
});

test('a counter, a reference distance and a time of arrival leave ranges as they are', () => {
  const scenario = guessed('time,seq,arrival,reference,sensor,value', (time, id, metres) => [
    time,
    time,
    time,
    5.5,
    id,
    metres,
  ]);
  expect([scenario.measurement, scenario.recording.columns]).toEqual([{ model: 'range' }, undefined]);
});

test('an elevation and a file of odometry are recognised', () => {
  const scenario = guessed('time,sensor,elevation,azimuth', (time, id, metres) => [time, id, -20, 20 * metres - 100], {
    'wheels.csv': 'time,distance,turn\n0,1,0\n1,1,0',
  });
  expect(scenario).toMatchObject({
    measurement: { model: 'bearing' },
    recording: { odometry: 'wheels.csv', columns: { value: ['azimuth', 'elevation'] }, units: { value: 'deg' } },
  });
});

test('pings of two tags that overlap are not taken for shorter ones', () => {
  const rows = Array.from({ length: 20 }, (_, time) =>
    Object.entries(METRES).flatMap(([id, metres]) => [
      [time, id, time + metres / 343, 'p'].join(),
      [time, id, time + metres / 343 + 0.001, 'q'].join(),
    ]),
  );
  const scenario = guessed('', () => [], { 'log.csv': ['time,sensor,value,tag', ...rows.flat()].join('\n') });
  expect(scenario.measurement).toEqual({ model: 'toa', speed: 343 });
});

test.each([
  ['rssi', (metres) => -40 - 3 * metres],
  ['bearing', (metres) => metres / 2 - 3],
  ['range', (metres) => metres],
])('values with no name are told to be %s by their size', (model, reading) => {
  expect(guessed('time,sensor,value', (time, id, metres) => [time, id, reading(metres)]).measurement.model).toBe(model);
});
