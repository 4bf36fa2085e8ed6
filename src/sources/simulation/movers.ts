// The ways in which a simulated target moves. A step is one second.

import { addVectors, dot, squaredDistance, type Vector, zeros } from '../../core/math/matrix.js';
import type { Random } from '../../core/math/random.js';
import type { Components } from '../../core/models/measurement.js';
import { velocityNames } from '../../core/models/motion.js';
import { PAPER_STEPS, type Scenario } from '../../scenario/plan/defaults.js';
import { contains, drawStart, type Region } from '../../scenario/plan/region.js';

/** The variance of each step's change in velocity, from the paper. */
export const PUSH_VARIANCE = 0.0033;
const START_SPEED = 0.05;
const TRACK_DRAWS = 20_000;
/** In a region narrower than this, those draws find a track less than once in fifty runs, and are not tried. */
const LEAST_FREE_METRES = 7;
/** In m/s: of a target that turns or walks, and the most of the paper's once it has to turn back. */
const USUAL_SPEED = 0.5;
/** In rad/s, and the mean number of steps for which a rate of turn holds, or a rest lasts. */
const USUAL_TURN_RATE = 0.3;
const USUAL_SPELL = 10;
/** In a winding area few places can be reached in a straight line. If none of so many can, the target rests. */
const WAYPOINT_DRAWS = 100;

export interface State {
  position: Vector;
  velocity: Vector;
  /** Those that the mover knows by name. */
  components?: Components;
}

/** Gives the state at a step from that at the one before, which a jump may have moved. */
export interface Mover {
  start: State;
  next(state: State, step: number): State;
}

type MoverKind = (region: Region, random: Random, settings: Scenario['target']) => Mover;

const constantVelocity: MoverKind = (region, random, { jumps }) => {
  const start = (): State => ({ position: drawStart(region, random), velocity: region.start.map(() => START_SPEED) });
  const free = freeTrack(start, region, random).slice(0, Math.min(...jumps.map(({ step }) => step)));
  return {
    start: start(),
    next: (state, step) => free[step - 1] ?? turnedBack(state, braked(pushed(state, random)), region),
  };
};

const turns: MoverKind = (region, random, { speed = USUAL_SPEED, turnRate = USUAL_TURN_RATE, spell = USUAL_SPELL }) => {
  const drawRate = (): number => turnRate * (2 * random.uniform() - 1);
  const heading = (angle: number): Vector =>
    region.start.map((_, i) => speed * [Math.cos(angle), Math.sin(angle), 0][i]);
  let rate = drawRate();
  return {
    start: { position: drawStart(region, random), velocity: heading(2 * Math.PI * random.uniform()) },
    next(state) {
      if (spell * random.uniform() < 1) rate = drawRate();
      const angle = Math.atan2(state.velocity[1], state.velocity[0]);
      const chord = rate === 0 ? 1 : Math.sin(rate / 2) / (rate / 2);
      const position = addVectors(state.position, heading(angle + rate / 2), chord);
      return {
        ...turnedBack(state, { position, velocity: heading(angle + rate) }, region),
        components: { turnRate: rate },
      };
    },
  };
};

const waypoints: MoverKind = (region, random, { speed = USUAL_SPEED, spell = USUAL_SPELL }) => {
  const { low, high } = region;
  const stride = (from: Vector, to: Vector): Vector => {
    const share = speed / Math.sqrt(squaredDistance(from, to));
    return share >= 1 ? to : addVectors(from, addVectors(to, from, -1), share);
  };
  const isReached = (from: Vector, to: Vector): boolean =>
    !region.area || straightLine(from, to).every((place) => contains(region, place));
  const drawGoal = (from: Vector): Vector | undefined => {
    for (let draw = 0; draw < WAYPOINT_DRAWS; draw++) {
      const place = low.map((value, i) => value + random.uniform() * (high[i] - value));
      if (isReached(from, place)) return place;
    }
    return undefined;
  };
  const position = drawStart(region, random);
  let goal = drawGoal(position);
  return {
    start: { position, velocity: zeros(low.length) },
    next({ position: from }) {
      if (!goal && spell * random.uniform() < 1) goal = drawGoal(from);
      const ahead = goal ? stride(from, goal) : from;
      const to = contains(region, ahead) ? ahead : from;
      if (to === goal || to === from) goal = undefined;
      return { position: to, velocity: addVectors(to, from, -1) };
    },
  };
};

export const MOVERS: Readonly<Record<string, MoverKind>> = { 'constant-velocity': constantVelocity, turns, waypoints };

/** The velocity and the rate of turn follow from the track, unless the mover has its own word on them. */
export function componentsAt({ components, velocity }: State, before: Vector = velocity): Components {
  const [[x, y], [u, v]] = [before, velocity];
  const turnRate = Math.atan2(x * v - y * u, x * u + y * v || 0);
  const speeds = velocityNames(velocity.length).map((name, i) => [name, velocity[i]]);
  return { ...Object.fromEntries(speeds), turnRate, ...components };
}

function straightLine(from: Vector, to: Vector): Vector[] {
  const way = addVectors(to, from, -1);
  return Array.from({ length: WAYPOINT_DRAWS }, (_, n) => addVectors(from, way, (n + 1) / WAYPOINT_DRAWS));
}

function pushed({ position, velocity }: State, random: Random): State {
  const push = velocity.map(() => Math.sqrt(PUSH_VARIANCE) * random.normal());
  return { position: addVectors(addVectors(position, velocity), push, 0.5), velocity: addVectors(velocity, push) };
}

/** The paper's 200 steps of free motion, drawn again until they stay in the region. Empty if none does. */
function freeTrack(start: () => State, region: Region, random: Random): State[] {
  const { low, high } = region;
  if (low.some((value, i) => high[i] - value < LEAST_FREE_METRES)) return [];
  // In place, since nearly every track is thrown away. Each row is a position and then a velocity.
  const size = low.length;
  const rows = Array.from({ length: PAPER_STEPS + 1 }, () => zeros(2 * size));
  for (let draw = 0; draw < TRACK_DRAWS; draw++) {
    const { position, velocity } = start();
    rows[0] = [...position, ...velocity];
    let inside = true;
    for (let step = 1; inside && step <= PAPER_STEPS; step++) {
      const [before, row] = [rows[step - 1], rows[step]];
      for (let i = 0; i < size; i++) {
        const push = Math.sqrt(PUSH_VARIANCE) * random.normal();
        row[i] = before[i] + before[size + i] + 0.5 * push;
        row[size + i] = before[size + i] + push;
      }
      inside = contains(region, row);
    }
    if (inside) return rows.slice(1).map((row) => ({ position: row.slice(0, size), velocity: row.slice(size) }));
  }
  return [];
}

function braked({ position, velocity }: State): State {
  const brake = Math.min(1, USUAL_SPEED / Math.sqrt(dot(velocity, velocity)));
  return { position, velocity: velocity.map((value) => value * brake) };
}

/** At the box's edge it is reflected. At an area's it stops for the step, and goes back the way that it came. */
function turnedBack(before: State, state: State, region: Region): State {
  const velocity = [...state.velocity];
  const position = state.position.map((value, i) => {
    const edge = Math.max(region.low[i], Math.min(region.high[i], value));
    if (edge !== value) velocity[i] = Math.sign(edge - value) * Math.abs(velocity[i]);
    return edge;
  });
  if (contains(region, position)) return { position, velocity };
  return { position: before.position, velocity: state.velocity.map((value) => -value) };
}
