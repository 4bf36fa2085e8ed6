import type { Globe } from '../../core/math/globe.js';
import type { Adjacency } from '../../core/math/graph.js';
import type { Vector } from '../../core/math/matrix.js';

export interface SensorRow {
  id: string;
  /** x and y, and z where the file gives one. */
  position: number[];
  /** As the file has them, if it gives `lat,lon`. */
  degrees?: number[];
  /** A built-in model's name or a module's absolute path, where it differs by sensor. */
  model?: string;
  /** Where it listens, in a network with no coordinator. */
  address?: string;
  /** Only what this sensor's row gives: an empty cell leaves the scenario's value. */
  parameters: Record<string, number>;
}

export interface Box {
  low: Vector;
  high: Vector;
}

/** Where the sensors are. Positions and the field are relative to `origin`, so no result depends on the user's. */
export interface Layout {
  /** The field's centre, with a z of 0. */
  origin: Vector;
  field: Box;
  /** In the order of their ids, but for any that joined a stream later. */
  sensors: readonly SensorRow[];
  /** All that may ever carry a frame, and those that do at the start. They differ where links follow the sensors. */
  links: Adjacency;
  firstLinks: Adjacency;
  /** Where the user's (0, 0) is on the Earth, if the sensors were given in degrees. */
  globe?: Globe;
  /** What the user should know about the sensors file. */
  notes?: readonly string[];
}

/** To a tenth of a micrometre, which removes the rounding that large map coordinates leave behind. */
export function relativeTo(origin: Vector, position: Vector): number[] {
  return position.map((value, i) => Math.round((value - origin[i]) * 1e7) / 1e7 + 0);
}

/** Moves the origin to the middle of the sensors. */
export function centred(rows: readonly SensorRow[]): Pick<Layout, 'origin' | 'sensors'> {
  const { low, high } = boxRound(rows, 2);
  const origin = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, 0];
  return { origin, sensors: rows.map((row) => ({ ...row, position: relativeTo(origin, row.position) })) };
}

export function boxRound(sensors: readonly SensorRow[], dimensions: number): Box {
  const axes = Array.from({ length: dimensions }, (_, i) => sensors.map((sensor) => sensor.position[i]));
  return { low: axes.map((axis) => Math.min(...axis)), high: axes.map((axis) => Math.max(...axis)) };
}
