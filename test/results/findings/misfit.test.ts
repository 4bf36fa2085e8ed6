import { expect, test } from 'vitest';
import { randomStream } from '../../../src/core/math/random.js';
import { explain, implausibleKey, sigmaFinding, unitsFinding } from '../../../src/results/findings/misfit.js';
import { ResidualStatistics } from '../../../src/results/findings/residual-statistics.js';
import { specOf, times } from '../../support/estimation.js';

function symptoms(model, { value = 5, noise = 0, steps = 200, held = [], learned, ...rest } = {}) {
  const random = randomStream('misfit');
  const sensors = times(5, (i) => {
    const sensor = new ResidualStatistics(specOf(model, i, held));
    // A steady miss is no part of the scatter.
    for (let step = 1; step <= steps; step++)
      sensor.add(step, { readings: [[value]] }, { residual: 3 + noise * random.normal(), learned }, true);
    return sensor;
  });
  return { sensors, model, fieldMetres: 30, ...rest };
}

test('a learned key is implausible on either side of its range, and a set one never', () => {
  const keyAt = (exponent, held = []) => implausibleKey(symptoms('rssi', { learned: { exponent }, held }));
  expect(keyAt(0.1)).toContain('measurement.exponent at 0.1');
  expect(keyAt(12)).toContain('measurement.exponent at 12');
  expect([keyAt(3), keyAt(12, ['exponent'])]).toEqual([undefined, undefined]);
});

test('a sigma that is set far too low is named, with the true scatter', () => {
  const { kind, message } = sigmaFinding(symptoms('range', { noise: 0.5, held: ['sigma'] }));
  expect(kind).toBe('model');
  expect(Number(message.match(/sigma is 0.1, .* about (\S+) m/)[1])).toBeCloseTo(0.5, 1);
});

test.each([
  ['is a rough guess', { noise: 0.15 }],
  ['is learned', { held: [] }],
  ['has met few readings', { steps: 5 }],
  ['is under a scatter that no sound device has', { noise: 5 }],
])('a sigma that %s is not named', (_, changes) => {
  expect(sigmaFinding(symptoms('range', { noise: 0.5, held: ['sigma'], ...changes }))).toBeUndefined();
});

test.each([
  ['range', { likelyUnit: 'cm' }, 'set recording.units.value to cm'],
  ['rssi', { value: 60 }, 'such as 60 have lost their minus sign'],
  ['bearing', { value: -120 }, 'such as 120 look like degrees'],
])('%s readings with %j are in another unit', (model, changes, advice) => {
  expect(unitsFinding('Lost', symptoms(model, changes))).toMatchObject({
    kind: 'units',
    message: expect.stringContaining(advice),
  });
});

test.each([
  ['range', { value: 120 }],
  ['range', { likelyUnit: 'cm', severalTags: 'Two tags.' }],
  ['rssi', { value: -60 }],
  ['bearing', { value: 6 }],
])('%s readings with %j may be in the right unit', (model, changes) => {
  expect(unitsFinding('Lost', symptoms(model, changes))).toBeUndefined();
});

test('a misfit is put down to several tags, to the way round of bearings, or to the model', () => {
  const of = (model, changes = {}) => explain('Lost', symptoms(model, changes));
  expect(of('bearing', { severalTags: 'Two tags.' })).toMatchObject({ kind: 'model', message: 'Lost. Two tags.' });
  expect(of('bearing').kind).toBe('units');
  expect(of('range').message).toContain('it is range, and may be amplitude, rssi, bearing, tdoa');
  const guesses = [of('range', { value: -60 }), of('range', { value: -1 }), of('rssi', { value: -60 })];
  expect(guesses.map(({ message }) => message.includes('may be signal strengths'))).toEqual([true, false, false]);
});
