import type { Globe } from '../../core/math/globe.js';
import { InputError } from '../../errors.js';
import type { Scenario } from '../../scenario/plan/defaults.js';
import { nearest, suggestion } from '../../text/wording.js';
import { positionReader } from '../cells/positions.js';
import { sensorReader } from '../cells/sensor-ids.js';
import { seriesIn, TimeReader } from '../cells/times.js';
import { Skipped } from '../table/skipped.js';
import { Table } from '../table/table.js';
import { Samples } from './samples.js';

export interface Paths {
  /** Where a sensor is at a time: interpolated, held at its path's ends, and undefined for one that has no path. */
  at(sensor: number, time: number): number[] | undefined;
  notes: string[];
}

export function readPaths(scenario: Scenario, sensorIds: readonly string[], globe?: Globe): Paths | undefined {
  const { network, recording } = scenario;
  if (network.paths === undefined) return undefined;
  const table: Table = new Table(network.paths, { required: ['time', 'sensor'], usual: ['x', 'y'] }, recording);
  const skipped = new Skipped(table.path);
  const times = new TimeReader(
    table,
    {
      columns: ['time'],
      unit: recording?.units?.time,
      unitKey: 'recording.units.time',
      seriesOf: (row) => seriesIn(row, [sensorColumn]),
    },
    skipped,
  );
  const [timeColumn, sensorColumn] = [table.column('time'), table.column('sensor')];
  const readSensor = sensorReader(table, sensorColumn, sensorIds);
  const readPosition = positionReader(table, globe);

  const paths = new Map<number, Samples>();
  table.forEachRow((row) => {
    const [time, sensor] = [times.read(row), readSensor(row)];
    if (Number.isNaN(time)) table.failAt(row, timeColumn, 'expected a time');
    if (sensor === undefined) {
      const hint = suggestion(nearest(row.cells[sensorColumn] ?? '', sensorIds));
      table.failAt(row, sensorColumn, `the network has no such sensor${hint}`);
    }
    const position = readPosition(row);
    const path = paths.get(sensor) ?? new Samples(table.path, position.length);
    if (position.length !== path.size) table.fail(row.line, `give z in every row of ${sensorIds[sensor]}, or in none`);
    path.add(time, sensor, row.line, position);
    paths.set(sensor, path);
  });
  times.finish();
  if (paths.size === 0) throw new InputError(`${table.path} has no positions`);
  for (const path of paths.values()) path.sort();
  return { at: (sensor, time) => paths.get(sensor)?.interpolate(time), notes: skipped.notes() };
}
