import type { Scenario } from '../resolve.js';
import { interpolate, readRows } from './table.js';

export function readPaths(
  scenario: Scenario,
  sensorIds: readonly string[],
): (sensor: number, time: number) => number[] | undefined {
  const rows = readRows(scenario.network.paths);
  const tracks = sensorIds.map((id) => interpolate(rows.filter((row) => row.sensor === id)));
  return (sensor, time) => tracks[sensor](time) ?? undefined;
}
