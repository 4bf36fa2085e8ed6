// Places the sensors, from the sensors file or on a grid, and links them.

import type { Vector } from '../../core/math/matrix.js';
import { randomStream } from '../../core/math/random.js';
import { InputError } from '../../errors.js';
import { listsAnchors } from '../../scenario/devices/table.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Scenario } from '../../scenario/plan/defaults.js';
import { type Box, boxRound, centred, type Layout } from '../../scenario/plan/layout.js';
import { isConnected, linksWithin, splitNetworkError, splitOf } from '../../scenario/plan/links.js';
import type { KnownAnchors } from '../stream/anchors.js';
import { readLinks } from './links.js';
import { readSensors } from './sensors.js';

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

function withRoom({ low, high }: Box, loneSide: number): Box {
  const longest = Math.max(...high.map((value, i) => value - low[i]));
  const least = longest > 0 ? LEAST_ASPECT * longest : loneSide;
  const pads = high.map((value, i) => Math.max(0, least - (value - low[i])) / 2);
  return { low: low.map((value, i) => value - pads[i]), high: high.map((value, i) => value + pads[i]) };
}
