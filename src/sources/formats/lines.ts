import type { DeviceFormat, LineCount, LineParser } from '../../scenario/devices/device.js';
import { headerOf } from '../table/header.js';
import { forEachRecord } from '../table/records.js';
import type { Rows } from './format.js';

// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes start with one
const COLOURS = /\x1b\[[\d;?]*[A-Za-z]/g;

/** A log in which each line stands alone. */
export function lineRows(text: string, titles: readonly string[], rowsOf: LineParser): Rows {
  return {
    header: headerOf([...titles]),
    forEach: (visit) =>
      forEachRecord(
        text,
        () => 1,
        (own, line) => {
          if (!/\S/.test(own) || /^#(\s|$)/.test(own)) return;
          for (const cells of rowsOf(own.replace(COLOURS, '').trimEnd()) ?? [undefined]) visit(cells, line);
        },
      ),
  };
}

/** With a stream's `count`, the count of lines that have no time goes on from its earlier ones. */
export function deviceRows(
  device: DeviceFormat,
  text: string,
  stepSeconds: number,
  count: LineCount = { steps: 0 },
): Rows {
  const before = count.steps;
  const { header, forEach } = lineRows(text, device.columns, device.parserFor(text, stepSeconds, count));
  return {
    header,
    untimed: count.untimed,
    pointIsDecimal: true,
    forEach(visit) {
      count.steps = before;
      forEach(visit);
    },
  };
}
