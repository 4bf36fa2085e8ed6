import { listsAnchors } from '../devices/table.js';
import { InputError } from '../errors.js';
import type { Globe } from '../math/globe.js';
import type { Adjacency } from '../math/graph.js';
import type { Vector } from '../math/matrix.js';
import { randomStream } from '../math/random.js';
import { readLinks } from '../readers/links.js';
import { readSensors, type SensorRow } from '../readers/sensors.js';
import type { Scenario } from '../scenario/defaults.js';
import { LIMITS } from '../scenario/limits.js';
import type { KnownAnchors } from './anchors.js';
import { isConnected, linksWithin, splitNetworkError, splitOf } from './links.js';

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

const GRID_DRAWS = 100;
/** Sensors in a line, or a lone one, still need a field: no side is shorter than this share of the longest. */
const LEAST_ASPECT = 0.25;

/** `anchors` are the sensors, if a stream lists them. */
export function layOut(scenario: Scenario, anchors?: KnownAnchors): Layout {
  const { network, recording } = scenario;
  const layout = network.sensors || listsAnchors(recording) ? fromFile(scenario, anchors) : drawn(scenario);
  const [ids, positions] = [layout.sensors.map(({ id }) => id), layout.sensors.map(({ position }) => position)];
  const firstLinks = network.links ? readLinks(network.links, ids, recording) : linksWithin(positions, network.range);
  if (!isConnected(firstLinks))
    throw network.links
      ? new InputError(`${network.links} ${splitOf(ids, firstLinks)}`)
      : splitNetworkError(ids, positions, network.range);
  if (network.relink && ids.length > LIMITS.relinkedSensors)
    throw new InputError(
      `network.relink takes at most ${LIMITS.relinkedSensors} sensors: the network has ${ids.length}`,
    );
  return {
    ...layout,
    firstLinks,
    links: network.relink ? linksWithin(positions, Number.POSITIVE_INFINITY) : firstLinks,
  };
}

type Unlinked = Omit<Layout, 'links' | 'firstLinks'>;

/** To a tenth of a micrometre, which removes the rounding that large map coordinates leave behind. */
export function relativeTo(origin: Vector, position: Vector): number[] {
  return position.map((value, i) => Math.round((value - origin[i]) * 1e7) / 1e7 + 0);
}

/** A jittered grid, or sensors anywhere in its square. */
function drawn({ network, seed, dimensions }: Scenario): Unlinked {
  const { grid, spacing, jitter, corner, range } = network;
  const half = ((grid - 1) * spacing) / 2;
  const random = randomStream(seed, 'sensors');
  const count = network.random ?? grid * grid;
  const digits = Math.max(2, String(count).length);
  const ids = Array.from({ length: count }, (_, k) => `s${String(k + 1).padStart(digits, '0')}`);
  const place = (line: number): number =>
    network.random
      ? half * (2 * random.uniform() - 1)
      : Math.max(-half, Math.min(half, line * spacing - half + jitter * random.normal()));
  const draw = (): Vector[] =>
    ids.map((_, k) => [
      place(k % grid),
      place(Math.floor(k / grid)),
      ...(dimensions === 3 ? [spacing * random.uniform()] : []),
    ]);

  const serves = (places: Vector[]): boolean => network.links !== undefined || isConnected(linksWithin(places, range));
  // If none is connected, the first is the one that is refused.
  const first = draw();
  let positions = first;
  for (let attempt = 1; !serves(positions); attempt++) {
    positions = attempt < GRID_DRAWS ? draw() : first;
    if (positions === first) break;
  }
  const box = { low: [-half, -half, 0].slice(0, dimensions), high: [half, half, spacing].slice(0, dimensions) };
  return {
    origin: [corner[0] + half, corner[1] + half, 0],
    field: withRoom(box, spacing),
    sensors: ids.map((id, k) => ({ id, position: [...positions[k]], parameters: {} })),
  };
}

function fromFile(scenario: Scenario, anchors?: KnownAnchors): Unlinked {
  const { network, dimensions } = scenario;
  const { sensors: listed, globe, notes } = readSensors(scenario, anchors && { text: anchors.listing });
  const rows = listed.toSorted((a, b) =>
    anchors ? anchors.ids.indexOf(a.id) - anchors.ids.indexOf(b.id) : a.id < b.id ? -1 : 1,
  );
  const flat = rows.find((row) => row.position.length < dimensions);
  if (flat) throw new InputError(`${network.sensors}: sensor ${flat.id} has no z, and dimensions is 3`);

  const { origin, sensors } = centred(rows);
  return { origin, field: withRoom(boxRound(sensors, dimensions), network.spacing), sensors, globe, notes };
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

function withRoom({ low, high }: Box, loneSide: number): Box {
  const longest = Math.max(...high.map((value, i) => value - low[i]));
  const least = longest > 0 ? LEAST_ASPECT * longest : loneSide;
  const pads = high.map((value, i) => Math.max(0, least - (value - low[i])) / 2);
  return { low: low.map((value, i) => value - pads[i]), high: high.map((value, i) => value + pads[i]) };
}
