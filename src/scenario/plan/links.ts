import { type Adjacency, hopsFrom } from '../../core/math/graph.js';
import type { Vector } from '../../core/math/matrix.js';
import type { Observation } from '../../core/models/measurement.js';
import { InputError } from '../../errors.js';
import { LIMITS } from '../limits.js';
import type { Scenario } from './defaults.js';

/** Sensors exactly `range` apart are neighbours, whatever rounding did to their coordinates. */
const SLACK = 1 + 1e-9;
const NAMES_SHOWN = 6;

function distance(a: Vector, b: Vector): number {
  const rise = a.length > 2 && b.length > 2 ? a[2] - b[2] : 0;
  return Math.sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + rise * rise);
}

export function linksWithin(positions: readonly Vector[], range: number): Adjacency {
  const links: number[][] = positions.map(() => []);
  const byX = [...positions.keys()].sort((a, b) => positions[a][0] - positions[b][0]);
  let count = 0;
  for (const [i, a] of byX.entries()) {
    for (let j = i + 1; j < byX.length && positions[byX[j]][0] - positions[a][0] <= range * SLACK; j++) {
      if (distance(positions[a], positions[byX[j]]) > range * SLACK) continue;
      if (++count > LIMITS.links) {
        throw new InputError(`network.range is ${range}, which makes more than ${LIMITS.links} links: shorten it`);
      }
      links[a].push(byX[j]);
      links[byX[j]].push(a);
    }
  }
  return links.map((others) => others.sort((a, b) => a - b));
}

export function isConnected(links: Adjacency): boolean {
  return !hopsFrom(links, 0).includes(-1);
}

export function splitNetworkError(ids: readonly string[], positions: readonly Vector[], range: number): InputError {
  const least = Math.ceil((leastRange(positions) / SLACK) * 100) / 100;
  const split = splitOf(ids, linksWithin(positions, range));
  return new InputError(`network.range is ${range}, which ${split}. The least range that joins them is ${least}`);
}

/** In words, for a network that is not connected. */
export function splitOf(ids: readonly string[], links: Adjacency): string {
  const groups: string[][] = [];
  const left = new Set(ids.keys());
  for (const start of left) {
    const members = [...hopsFrom(links, start).entries()].filter(([, hops]) => hops >= 0).map(([node]) => node);
    for (const member of members) left.delete(member);
    groups.push(members.map((member) => ids[member]));
  }
  const some = (names: string[]): string =>
    names.slice(0, NAMES_SHOWN).join(', ') +
    (names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '');
  return `splits the network into ${groups.length} groups: ${some(groups.map((group) => `[${some(group)}]`))}`;
}

/** Where links follow the sensors, each has a place for every other. These are the places of those in range. */
export function placesInRange(positions: readonly Vector[], range: number): number[][] {
  return linksWithin(positions, range).map((others, k) => others.map((other) => (other < k ? other : other - 1)));
}

/** Tells each sensor whom it can reach in this step, as its radio would. */
export function withLinks({ network }: Scenario, observations: readonly Observation[]): readonly Observation[] {
  if (!network.relink) return observations;
  const places = placesInRange(
    observations.map(({ position }) => position),
    network.range,
  );
  return observations.map((own, k) => Object.assign({}, own, { linked: places[k] }));
}

/** The longest link of a minimum spanning tree, by Prim's method. */
export function leastRange(positions: readonly Vector[]): number {
  const gaps = new Map(positions.map((position, node) => [node, distance(position, positions[0])]));
  let longest = 0;
  while (gaps.size > 0) {
    let [nearest, gap] = [0, Number.POSITIVE_INFINITY];
    for (const [node, own] of gaps) if (own < gap) [nearest, gap] = [node, own];
    gaps.delete(nearest);
    longest = Math.max(longest, gap);
    for (const [node, own] of gaps) gaps.set(node, Math.min(own, distance(positions[node], positions[nearest])));
  }
  return longest;
}
