// The columns of the sensors file that give a sensor its own value of a key.

import { sensorKeysOf } from '../../core/models/table.js';
import { MODULE_PATH } from '../../core/models/user-code.js';
import { expectationOf } from '../../scenario/problems.js';
import { MEASUREMENT_NAMES, scenarioSchema } from '../../scenario/schema.js';
import { rateFactorOf } from '../../scenario/units.js';
import { nearest, shown, suggestion } from '../../text/wording.js';
import { isMissing, isNumber, numberReader } from '../cells/numbers.js';
import { plainName } from '../table/header.js';
import type { Row, Table } from '../table/table.js';

/** A full turn in radians, rounded up as a person might write it. */
const MOST_HEADING = 6.3;

/** A built-in model takes the columns that are named after its keys, and a user's module every column of numbers. */
export function parameterReader(
  table: Table,
  rows: readonly Row[],
): (row: Row, model: string) => Record<string, number> {
  const { line, names, units } = table.header;
  const taken = ['sensor', 'x', 'y', 'z', 'model', ...(table.find('x') === undefined ? ['lat', 'lon'] : [])].map(
    (name) => table.find(name),
  );
  const columns = names.flatMap((name, index) => {
    if (taken.includes(index) || name === '' || name === '__proto__') return [];
    const cells = rows.map((row) => row.cells[index] ?? '').filter((cell) => !isMissing(cell));
    if (nearest(name, ['model']) && cells.some((cell) => MEASUREMENT_NAMES.includes(cell)))
      table.fail(line, `the column ${shown(name)} is unknown${suggestion('model')}`);
    // One damaged cell does not make it a column of text.
    const isNumeric = cells.length > 0 && 2 * cells.filter(isNumber).length >= cells.length;
    const [asWritten, inSi] = [undefined, rateFactorOf(units[index])].map((unit) => numberReader(table, index, unit));
    return { name, index, isNumeric, asWritten, inSi };
  });

  return (row, model) => {
    const isModule = MODULE_PATH.test(model);
    const parameters: Record<string, number> = {};
    for (const { name, index, isNumeric, asWritten, inSi } of columns) {
      const key = isModule ? isNumeric && name : keyNamed(table, name, isNumeric, model);
      if (!key || !row.cells[index]) continue;
      if (Object.hasOwn(parameters, key)) table.fail(line, `two columns are named ${shown(name)}`);
      const value = (isModule ? asWritten : inSi)(row);
      if (Number.isNaN(value)) table.failAt(row, index, "expected a number, or an empty cell for the scenario's value");
      const problem = !isModule && problemWith(key, value);
      if (problem) table.failAt(row, index, problem);
      parameters[key] = value;
    }
    return parameters;
  };
}

/** The key of a built-in model that a column gives. It refuses one that was meant for that, and would be ignored or misread. */
function keyNamed(table: Table, name: string, isNumeric: boolean, model: string): string | undefined {
  const [{ line }, keys] = [table.header, sensorKeysOf(model)];
  const key = keys.find((known) => plainName(known) === plainName(name));
  if (key === 'height' && table.find('z') === undefined)
    table.fail(line, `${shown(name)} would be the target's height. Name a sensor's height z`);
  const meant = !key && isNumeric && nearest(plainName(name), keys);
  if (meant) table.fail(line, `the column ${shown(name)} is not a parameter${suggestion(meant)} If not, rename it`);
  return key;
}

function problemWith(key: string, value: number): string | undefined {
  if (key === 'heading')
    return Math.abs(value) > MOST_HEADING ? 'give radians, or degrees under "heading (deg)"' : undefined;
  const section = key === 'surveySigma' ? 'network' : 'measurement';
  const issue = scenarioSchema.safeParse({ [section]: { [key]: value } }).error?.issues[0];
  return issue && expectationOf(issue, [section, key]);
}
