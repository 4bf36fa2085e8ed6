import { expectationOf } from '../scenario/problems.js';
import { scenarioSchema } from '../scenario/schema.js';
import { nearest, shown, suggestion } from '../text/wording.js';
import { isMissing, isNumber, numberReader } from './cells/numbers.js';
import { plainName } from './table/header.js';
import type { Row, Table } from './table/table.js';

const measurementSchema = scenarioSchema.shape.measurement;
/** A misspelling of one of these is refused. The lists never grow, or a file that loads today might not tomorrow. */
const BUILT_IN = ['sigma', 'outliers', 'amplitude', 'exponent', 'softening', 'scale', 'bias', 'power', 'height'];
const TELLING_MODELS = ['amplitude', 'range', 'rssi', 'bearing'];

/** A reader of the model parameters in a row of the sensors file. A user's module takes any column of numbers. */
export function parameterReader(
  table: Table,
  rows: readonly Row[],
): (row: Row, isModule: boolean) => Record<string, number> {
  const taken = ['sensor', 'x', 'y', 'z', 'model', ...(table.find('x') === undefined ? ['lat', 'lon'] : [])].map(
    (name) => table.find(name),
  );
  const columns = table.header.names.flatMap((name, index) => {
    if (taken.includes(index) || name === '' || name === '__proto__') return [];
    const cells = rows.map((row) => row.cells[index] ?? '').filter((cell) => !isMissing(cell));
    if (nearest(name, ['model']) && cells.some((cell) => TELLING_MODELS.includes(cell))) {
      table.fail(table.header.line, `the column ${shown(name)} is unknown${suggestion('model')}`);
    }
    // One damaged cell does not make it a column of text.
    const isNumeric = cells.length > 0 && 2 * cells.filter(isNumber).length >= cells.length;
    const key = BUILT_IN.find((known) => known === plainName(name));
    return isNumeric || key ? [{ name, index, key, isNumeric, read: numberReader(table, index) }] : [];
  });

  return (row, isModule) => {
    const parameters: Record<string, number> = {};
    for (const { name, index, key, isNumeric, read } of columns) {
      if (!isModule) checkName(table, name, key);
      const parameter = isModule ? (isNumeric ? name : undefined) : key;
      if (parameter === undefined || !row.cells[index]) continue;
      if (Object.hasOwn(parameters, parameter)) table.fail(table.header.line, `two columns are named ${shown(name)}`);
      const value = read(row);
      if (Number.isNaN(value)) table.failAt(row, index, "expected a number, or an empty cell for the scenario's value");
      const issue = isModule ? undefined : measurementSchema.safeParse({ [parameter]: value }).error?.issues[0];
      if (issue) table.failAt(row, index, expectationOf(issue, ['measurement', parameter]));
      parameters[parameter] = value;
    }
    return parameters;
  };
}

/** Refuses a column that the user meant a built-in model to read, and that it would ignore or misread. */
function checkName(table: Table, name: string, key: string | undefined): void {
  const { line } = table.header;
  if (key === 'height' && table.find('z') === undefined) {
    table.fail(line, `${shown(name)} would be the target's height. Name a sensor's height z`);
  }
  const meant = key === undefined ? nearest(plainName(name), BUILT_IN) : undefined;
  if (meant) table.fail(line, `the column ${shown(name)} is not a parameter${suggestion(meant)} If not, rename it`);
}
