import { expect, test } from 'vitest';
import { clockText, parseClock, spanText } from '../../../src/text/clock.js';
import { shortLabels } from '../../../src/text/labels.js';
import { neesText } from '../../../src/text/numbers.js';

test.each([
  [
    ['a', 'kitchen-by-the-door'],
    ['a', 'kitchen-b…'],
  ],
  [
    ['000000000101', '000000000102'],
    ['…000000101', '…000000102'],
  ],
  [
    ['anchor-hall-1', 'anchor-hall-2'],
    ['…hall-1', '…hall-2'],
  ],
  [
    ['anchor-hall-1', 'anchor-hall-2', 'mirror-hall-1'],
    ['anch…all-1', 'anch…all-2', 'mirr…all-1'],
  ],
  [
    ['site/floor-1/anchor/range', 'site/floor-2/anchor/range'],
    ['…1/anchor…', '…2/anchor…'],
  ],
])('the labels of %j keep what differs', (ids, labels) => expect(shortLabels(ids, 10)).toEqual(labels));

test.each([
  [12.35, 0.1, '12.35 s'],
  [36_902.5, 1, '10:15:02.5'],
  [100_000.5, 0.5, '27:46:40.5'],
  [1_700_000_000.25, 0.05, '2023-11-14 22:13:20.25 UTC'],
])('%f s reads as the page prints it', (time, step, text) => {
  expect(clockText(time, { stepSeconds: step })).toBe(text);
  expect(parseClock(text, time - 100)).toBeCloseTo(time, 1);
});

test('a run of over an hour has one format from its start', () => {
  expect(clockText(75, { stepSeconds: 2, lastTime: 4000 })).toBe('0:01:15');
});

test('a time with no date is the next such, over midnight too', () => {
  const first = Date.parse('2024-03-01T23:50:30Z') / 1000;
  expect(['23:50', '00:10', 'noon'].map((text) => parseClock(text, first))).toEqual([
    first - 30,
    first + 1170,
    undefined,
  ]);
  expect([0.25, 27.2, 125, 7300].map(spanText)).toEqual(['0.25 s', '27 s', '2 min 5 s', '2 h 1 min']);
});

test('a huge NEES fits its column', () => {
  expect([1.8149, 5.49e17, null].map(neesText)).toEqual(['1.81', '5.5e+17', '–']);
});
