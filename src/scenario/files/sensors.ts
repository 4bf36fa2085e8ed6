import type { Scenario } from '../resolve.js';
import { positionOf, readRows } from './table.js';

export interface SensorRow {
  id: string;
  position: number[];
  model?: string;
  parameters: Record<string, number>;
}

export function readSensors(scenario: Scenario): SensorRow[] {
  return readRows(scenario.network.sensors).map((row) => {
    const given = Object.entries(row).filter(
      ([key, cell]) => cell && !['sensor', 'x', 'y', 'z', 'model'].includes(key),
    );
    const parameters = Object.fromEntries(given.map(([key, cell]) => [key, Number(cell)]));
    return { id: row.sensor, position: positionOf(row), model: row.model || undefined, parameters };
  });
}
