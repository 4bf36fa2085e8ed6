// Columns of the sensors file that only some models use. To any other sensor they are the user's own, and hold anything.

import { MODULE_PATH } from '../scenario/schema.js';
import { rateFactorOf } from '../scenario/units.js';
import { shown } from '../text/wording.js';
import { isMissing, isNumber, numberReader } from './cells/numbers.js';
import { plainName } from './table/header.js';
import type { Row, Table } from './table/table.js';

/** A full turn in radians, rounded up as a person might write it. */
const MOST_HEADING = 6.3;

const COLUMNS: Record<string, { isUsedBy(model: string): boolean; meaning: string }> = {
  heading: {
    isUsedBy: (model) => model === 'bearing',
    meaning: 'the way that a sensor faces, anticlockwise from the x axis, from which its azimuths are measured',
  },
  surveySigma: {
    isUsedBy: (model) => !MODULE_PATH.test(model),
    meaning: "how far off a sensor's stated position may be",
  },
  radius: { isUsedBy: (model) => model === 'proximity', meaning: 'how far a sensor detects the target' },
  speed: { isUsedBy: (model) => model === 'toa', meaning: "the signal's speed" },
};

/** The parameters that these columns give to each row, whose model is in `models`, and a note for each column that acts. */
export function readModelColumns(
  table: Table,
  rows: readonly Row[],
  models: readonly string[],
): { parameters: Array<Record<string, number>>; notes: string[] } {
  const parameters = rows.map((): Record<string, number> => ({}));
  const notes: string[] = [];
  for (const [key, { isUsedBy, meaning }] of Object.entries(COLUMNS)) {
    const column = table.header.names.findIndex((name) => plainName(name) === plainName(key));
    const users = [...rows.keys()].filter((k) => isUsedBy(models[k]) && !isMissing(rows[k].cells[column] ?? ''));
    if (users.length === 0) continue;
    const named = `${table.path}: the column ${shown(table.header.titles[column])}`;
    const read = numberReader(table, column, rateFactorOf(table.header.units[column]));
    const isNoHeading = (row: Row): boolean => !isNumber(row.cells[column] ?? '') || Math.abs(read(row)) > MOST_HEADING;
    // Files of bearings have always been free to use this name for something else.
    const odd = key === 'heading' ? users.map((k) => rows[k]).find(isNoHeading) : undefined;
    if (odd) {
      const cell = `line ${odd.line} has ${shown(odd.cells[column])}`;
      notes.push(`${named} is not used, since ${cell}. Give radians, or degrees under "heading (deg)"`);
      continue;
    }
    for (const k of users) {
      const value = read(rows[k]);
      if (key === 'surveySigma' && value < 0) table.failAt(rows[k], column, 'it must be 0 or more');
      if ((key === 'speed' || key === 'radius') && value <= 0) table.failAt(rows[k], column, 'it must be above 0');
      parameters[k][key] = value;
    }
    // Zeros change nothing, and calibration.csv has them.
    if (users.some((k) => parameters[k][key] !== 0)) notes.push(`${named} is taken as ${meaning}`);
  }
  return { parameters, notes };
}
