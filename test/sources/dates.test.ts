import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { StreamReader } from '../../src/sources/stream/reader.js';
import { Skipped } from '../../src/sources/table/skipped.js';
import { recordingOf, refusal, rosterNamed } from '../support/files.js';

beforeEach(() => void vi.useFakeTimers({ now: new Date('2026-03-05T12:00Z'), toFake: ['Date'] }));
afterEach(() => void vi.useRealTimers());

const textOf = (dates: string[]) => `time,sensor,value\n${dates.map((date) => `${date} 10:00:00,a,1\n`).join('')}`;
const dayOf = (seconds: number) => new Date(1000 * seconds).toISOString().slice(0, 10);

test.each(['24-01-31', '24-01-15', '24/01/31', '24.01.31', '24-Jan-31'])('%s needs its order in a file', (date) => {
  expect(refusal(() => recordingOf(textOf([date])))).toMatch(/line 2.*recording\.dates to .*year-first/);
  expect(dayOf(recordingOf(textOf([date]), { dates: 'year-first' }).startTime)).toMatch(/^2024-01/);
});

test.each([
  ['31-01-24', '2024-01-31', false],
  ['1-31-24', '2024-01-31', false],
  ['31.01.24', '2024-01-31', false],
  ['15/03/24', '2024-03-15', true],
])('%s is %s, with a word if the year could come first', (date, day, isSaid) => {
  const { startTime, notes } = recordingOf(textOf([date]), {}, ['a']);
  expect([dayOf(startTime), notes.join().includes('recording.dates to year-first')]).toEqual([day, isSaid]);
});

test.each([
  [['03/05/2026'], ['2026-03-05'], false],
  [['05/03/2026'], ['2026-03-05'], false],
  [['26-03-05'], ['2026-03-05'], false],
  [['03/05/2024', '03/06/2024', '03/06/2024'], ['2024-05-03', '2024-03-06', '2024-03-06'], true],
])('a stream reads %j as %j', (dates, days, isSaid) => {
  const skipped = new Skipped('it');
  const readings = new StreamReader({ readings: '-', step: 1 }, rosterNamed(['a']), skipped).read(textOf(dates));
  expect(readings.map(({ time }) => dayOf(time))).toEqual(days);
  expect(skipped.notes().join().includes('recording.dates')).toBe(isSaid);
});
