// Where a simulated target may be.

import { addVectors, type Vector } from '../../core/math/matrix.js';
import { isInside, nearestOnEdge, type Polygon } from '../../core/math/polygon.js';
import type { Random } from '../../core/math/random.js';
import { InputError } from '../../errors.js';
import type { Box } from './layout.js';

/** An area that leaves out the usual start is searched for room at so many points along each side. */
const START_POINTS = 40;

export interface Region extends Box {
  area?: Polygon;
  start: Vector;
  startSigma: number;
}

/** The target starts about 4 m inside the field's corner and stays 2 m from its edge. A small field scales both. */
export function regionOf(field: Box, area?: Polygon): Region {
  const margins = field.high.map((value, i) => Math.min(2, (value - field.low[i]) / 5));
  const [low, high] = [addVectors(field.low, margins), addVectors(field.high, margins, -1)];
  const [start, room] = [addVectors(field.low, margins, 2), Math.min(...margins)];
  const roomAt = ([x, y]: Vector): number =>
    !area ? room : isInside(area, x, y) ? nearestOnEdge(area, x, y).distance : 0;
  if (roomAt(start) >= room) return { low, high, area, start, startSigma: room / 4 };

  const inner = { low: addVectors(low, margins), high: addVectors(high, margins, -1) };
  const along = (axis: number, n: number): number =>
    inner.low[axis] + (n / (START_POINTS - 1)) * (inner.high[axis] - inner.low[axis]);
  const roomiest = Array.from({ length: START_POINTS ** 2 }, (_, n) =>
    start.with(0, along(0, n % START_POINTS)).with(1, along(1, Math.floor(n / START_POINTS))),
  ).reduce((a, b) => (roomAt(b) > roomAt(a) ? b : a));
  if (roomAt(roomiest) === 0) throw new InputError("area leaves a simulated target no room within the sensors' field");
  return { low, high, area, start: roomiest, startSigma: Math.min(room, roomAt(roomiest)) / 4 };
}

export function contains({ low, high, area }: Region, position: Vector): boolean {
  for (let i = 0; i < low.length; i++) if (!(position[i] >= low[i] && position[i] <= high[i])) return false;
  return !area || isInside(area, position[0], position[1]);
}

export function drawStart({ area, start, startSigma }: Region, random: Random): Vector {
  const position = start.map((value) => value + startSigma * random.normal());
  return !area || isInside(area, position[0], position[1]) ? position : start;
}

/** Further sources start from the other corners, and past the fourth from halfway in. The field's centre is at 0. */
export function asSource([x, y, ...rest]: Vector, source: number): Vector {
  const size = source < 4 ? 1 : 0.5;
  return [size * (source % 4 === 1 || source % 4 === 2 ? -x : x), size * (source % 2 === 1 ? -y : y), ...rest];
}
