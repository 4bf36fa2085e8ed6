import { expect, test } from 'vitest';
import { sampleOf } from '../../../src/core/estimation/factors/sample.js';
import { expectClose } from '../../support/close.js';
import { learnedModel, modelOf, sampleAt } from '../../support/estimation.js';

const of = (values, { delays, last, model = modelOf(() => 0, 0.1) } = {}) =>
  sampleOf(
    values.map((value, i) => ({ kind: 'plain', values: [value], delay: delays?.[i] ?? 0 })),
    { step: 7, scan: 0, position: [1, 2] },
    model,
    last,
  );

test('one reading is its own sample', () => {
  expect(of([5], { delays: [0.2] })).toEqual({
    value: 5,
    count: 1,
    discarded: 0,
    sensor: [1, 2],
    step: 7,
    scan: 0,
    delay: 0.2,
  });
  expect(of([5]).delay).toBe(0);
});

test('readings that agree are averaged, and one far off is left out with its delay', () => {
  const { value, count, discarded, delay } = of([50, 5, 5.1, 5.5], { delays: [-0.4, 0.1, 0.2, 0.3] });
  expectClose([value, count, discarded, delay], [5.2, 3, 0.25, 0.2]);
});

test('what is far off goes by the noise', () => {
  expect(of([5, 5, 5.45]).count).toBe(3);
  expect(of([5, 5, 4.2]).count).toBe(2);
  expect(of([5, 5, 4.2], { model: modelOf(() => 0, 1) }).count).toBe(3);
});

test('the last sample breaks a tie, but does not outvote a majority', () => {
  expect(of([5, 50], { last: sampleAt(6) }).value).toBe(5);
  expect(of([5, 50], { last: sampleAt(49) }).value).toBe(50);
  expect(of([5, 50, 50], { last: sampleAt(5) }).value).toBe(50);
});

test('bearings are averaged the short way round', () => {
  const { value, count } = of([Math.PI - 0.01, 0.03 - Math.PI], { model: learnedModel('bearing') });
  expectClose([Math.cos(value), Math.sin(value), count], [-Math.cos(0.01), -Math.sin(0.01), 2]);
});

test('the majority wins in any order', () => {
  for (const values of [
    [-50, 50, 50],
    [50, 50, -50],
    [50, -50, 50],
  ])
    expect(of(values, { last: sampleAt(0) }).value).toBe(50);
});
