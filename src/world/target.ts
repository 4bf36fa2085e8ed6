import { InputError } from '../errors.js';
import { addVectors, dot, type Vector, zeros } from '../math/matrix.js';
import { type Random, randomStream } from '../math/random.js';
import { PAPER_STEPS, type Scenario } from '../scenario/resolve.js';
import type { Box } from './layout.js';

/** The variance of each step's change in velocity, from the paper. */
export const PUSH_VARIANCE = 0.0033;
const START_SPEED = 0.05;
const TRACK_DRAWS = 20_000;
/** In a region narrower than this, those draws find a track less than once in fifty runs, and are not tried. */
const LEAST_FREE_METRES = 7;
const JUMP_DRAWS = 1000;
/** In m/s, once a track has to be kept in the field by turning back. */
const TOP_SPEED = 0.5;

export interface State {
  position: Vector;
  velocity: Vector;
}

/** The target starts about 4 m inside the field's corner and stays 2 m from its edge. A small field scales both. */
export function targetArea({ low, high }: Box): { start: Vector; startSigma: number; region: Box } {
  const margins = high.map((value, i) => Math.min(2, (value - low[i]) / 5));
  return {
    start: addVectors(low, margins, 2),
    startSigma: Math.min(...margins) / 4,
    region: { low: addVectors(low, margins), high: addVectors(high, margins, -1) },
  };
}

/** Further sources start from the other corners, and past the fourth from halfway in. The field's centre is at 0. */
export function asSource([x, y, ...rest]: Vector, source: number): Vector {
  const size = source < 4 ? 1 : 0.5;
  return [size * (source % 4 === 1 || source % 4 === 2 ? -x : x), size * (source % 2 === 1 ? -y : y), ...rest];
}

/** The simulated target's state at steps 1, 2, and so on without end. */
export function* targetTrack({ seed, target }: Scenario, field: Box, source = 0): Generator<State, never> {
  const random = source === 0 ? randomStream(seed, 'target') : randomStream(seed, 'target', source);
  const { start, startSigma, region } = targetArea(field);
  const drawStart = (): State => ({
    position: start.map((value) => value + startSigma * random.normal()),
    velocity: start.map(() => START_SPEED),
  });

  let free = freeTrack(drawStart, region, random);
  let state = drawStart();
  for (let step = 1; ; step++) {
    state = free[step - 1] ?? confine(move(state, random), region);
    for (const [i, jump] of target.jumps.entries()) {
      if (jump.step !== step) continue;
      const position = jumpFrom(state.position, jump.distance, region, random);
      if (!position)
        throw new InputError(`target.jumps.${i}.distance is ${jump.distance}: the field has no room for it`);
      state = { ...state, position };
      free = [];
    }
    yield { position: asSource(state.position, source), velocity: asSource(state.velocity, source) };
  }
}

/** Whether a jump has room depends on where the target is, so this follows the track to the last one. */
export function checkJumps(scenario: Scenario, field: Box, steps: number): void {
  const track = targetTrack(scenario, field);
  for (let left = Math.min(steps, Math.max(0, ...scenario.target.jumps.map(({ step }) => step))); left > 0; left--)
    track.next();
}

function move({ position, velocity }: State, random: Random): State {
  const push = velocity.map(() => Math.sqrt(PUSH_VARIANCE) * random.normal());
  return { position: addVectors(addVectors(position, velocity), push, 0.5), velocity: addVectors(velocity, push) };
}

function contains({ low, high }: Box, position: Vector): boolean {
  return position.every((value, i) => value >= low[i] && value <= high[i]);
}

/** The paper's 200 steps of free motion, drawn again until they stay in the region. Empty if none does. */
function freeTrack(drawStart: () => State, region: Box, random: Random): State[] {
  const { low, high } = region;
  if (low.some((value, i) => high[i] - value < LEAST_FREE_METRES)) return [];
  // In place, since nearly every track is thrown away. Each row is a position and then a velocity.
  const size = low.length;
  const rows = Array.from({ length: PAPER_STEPS + 1 }, () => zeros(2 * size));
  for (let draw = 0; draw < TRACK_DRAWS; draw++) {
    const { position, velocity } = drawStart();
    rows[0] = [...position, ...velocity];
    let inside = true;
    for (let step = 1; inside && step <= PAPER_STEPS; step++) {
      const [before, row] = [rows[step - 1], rows[step]];
      for (let i = 0; i < size; i++) {
        const push = Math.sqrt(PUSH_VARIANCE) * random.normal();
        row[i] = before[i] + before[size + i] + 0.5 * push;
        row[size + i] = before[size + i] + push;
        inside &&= row[i] >= low[i] && row[i] <= high[i];
      }
    }
    if (inside) return rows.slice(1).map((row) => ({ position: row.slice(0, size), velocity: row.slice(size) }));
  }
  return [];
}

/** Caps the speed, and turns back at the region's edge. */
function confine(state: State, { low, high }: Box): State {
  const brake = Math.min(1, TOP_SPEED / Math.sqrt(dot(state.velocity, state.velocity)));
  const velocity = state.velocity.map((value) => value * brake);
  const position = state.position.map((value, i) => {
    const edge = Math.max(low[i], Math.min(high[i], value));
    if (edge !== value) velocity[i] = Math.sign(edge - value) * Math.abs(velocity[i]);
    return edge;
  });
  return { position, velocity };
}

function jumpFrom(position: Vector, distance: number, region: Box, random: Random): number[] | undefined {
  for (let draw = 0; draw < JUMP_DRAWS; draw++) {
    const direction = position.map(() => random.normal());
    const landing = addVectors(position, direction, distance / Math.sqrt(dot(direction, direction)));
    if (contains(region, landing)) return landing;
  }
  return undefined;
}
