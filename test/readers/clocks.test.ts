import { expect, test } from 'vitest';
import { recordingOf } from '../support/files.js';

const IDS = ['a', 'b', 'c', 'd'];
const HEADER = 'time,sensor,value\n';

interface Line {
  /** When it arrives, and the time that it states. */
  at: number;
  time: number | string;
  id: string;
  value: number;
}

/** Four sensors in turn, each once a second. */
const walk = (seconds: number): Line[] =>
  Array.from({ length: 4 * seconds }, (_, n) => ({ at: n / 4, time: n / 4, id: IDS[n % 4], value: n }));
const textOf = ({ time, id, value }: Line) => `${time},${id},${value}\n`;
const inOrder = (lines: Line[]) => lines.toSorted((a, b) => a.at - b.at);
const filed = (lines: Line[], settings = {}) => recordingOf(HEADER + lines.map(textOf).join(''), settings, IDS);

test('a file names sensors whose clocks differ, but not ones that send in batches', () => {
  const uptimes = walk(60).map((line) => ({ ...line, time: line.at + [90, 20, 260, 170][line.value % 4] }));
  expect(filed(uptimes).findings).toMatchObject([{ kind: 'clock', message: expect.stringContaining('no majority') }]);
  const batches = walk(900).map((line) => ({ ...line, at: 30 * Math.floor(line.at / 30) + (line.value % 4) }));
  expect(filed(inOrder(batches)).findings).toEqual([]);
});
