import type { Component } from '../../core/estimation/plan.js';
import { addVectors, dot, type Vector, zeros } from '../../core/math/matrix.js';
import { type Random, randomStream } from '../../core/math/random.js';
import { velocityNames } from '../../core/models/motion.js';
import { callModule, checkNumbers } from '../../core/models/user-code.js';
import type { Modules } from '../../core/peer/assemble.js';
import type { Briefing } from '../../core/peer/briefing.js';
import { InputError } from '../../errors.js';
import type { Scenario } from '../../scenario/plan/defaults.js';
import type { Layout } from '../../scenario/plan/layout.js';
import { asSource, contains, drawStart, type Region, regionOf } from '../../scenario/plan/region.js';
import { MOVERS, type Mover, type State } from './movers.js';

const JUMP_DRAWS = 1000;

/** What your target is given for one run. Positions are in your own coordinates. */
export interface TargetTools {
  /** The corners of the box that the built-in targets stay in, and where they would start in this run. */
  low: readonly number[];
  high: readonly number[];
  start: readonly number[];
  /** With `sources`, which one this is, from 0. */
  source: number;
  /** `target.parameters`. */
  parameters: Readonly<Record<string, unknown>>;
  random: Random;
}

/** What a module named by `target.model` exports. */
export interface TargetModule {
  /** The function that it returns is called for steps 1, 2 and so on. It gives the position, and then optionally the components that the motion module `names`. */
  createTarget(tools: TargetTools): (step: number) => readonly number[];
}

export interface TargetWorld {
  scenario: Scenario;
  layout: Layout;
  briefings: readonly Briefing[];
  modules: Modules;
  components: readonly Component[];
}

/** The simulated target's state at steps 1, 2, and so on without end. */
export function* targetTrack(world: TargetWorld, source = 0): Generator<State, never> {
  const { seed, target } = world.scenario;
  const { model = 'constant-velocity' } = target;
  const random = source === 0 ? randomStream(seed, 'target') : randomStream(seed, 'target', source);
  const region = regionOf(world.layout.field, world.briefings[0].shared.area);
  const isOwn = world.modules.has(model);
  const mover = isOwn ? userMover(model, world, region, random, source) : MOVERS[model](region, random, target);
  for (let step = 1, state = mover.start; ; step++) {
    state = mover.next(state, step);
    for (const [i, jump] of target.jumps.entries()) {
      if (jump.step !== step) continue;
      const position = jumpFrom(state.position, jump.distance, region, random);
      if (!position)
        throw new InputError(`target.jumps.${i}.distance is ${jump.distance}: the field has no room for it`);
      state = { ...state, position };
    }
    yield isOwn
      ? state
      : { ...state, position: asSource(state.position, source), velocity: asSource(state.velocity, source) };
  }
}

/** Whether a jump has room depends on where the target is, so this follows the track to the last one. */
export function checkTrack(world: TargetWorld, steps: number): void {
  const { area, target } = world.scenario;
  const last = Math.max(Number(Boolean(area ?? target.model)), ...target.jumps.map(({ step }) => step));
  const track = targetTrack(world);
  for (let left = Math.min(steps, last); left > 0; left--) track.next();
}

function userMover(path: string, world: TargetWorld, region: Region, random: Random, source: number): Mover {
  const { origin } = world.layout;
  const [low, high, start] = [region.low, region.high, asSource(drawStart(region, random), source)].map((place) =>
    addVectors(place, origin),
  );
  const tools = { low, high, start, source, random, parameters: world.scenario.target.parameters ?? {} };
  const at = callModule(path, 'createTarget', () => (world.modules.get(path) as TargetModule).createTarget(tools));
  return {
    start: { position: region.start, velocity: zeros(low.length) },
    next(before, step) {
      const given = callModule(path, 'its target', () => at(step));
      const named = Object(given).length > low.length ? world.components : [];
      const numbers = checkNumbers(path, 'its target', given, low.length + named.length);
      const position = addVectors(numbers.slice(0, low.length), origin, -1);
      const components = Object.fromEntries(named.map(({ name, place }) => [name, numbers[place]]));
      const moved = step === 1 ? before.velocity : addVectors(position, before.position, -1);
      return {
        position,
        velocity: velocityNames(low.length).map((name, i) => components[name] ?? moved[i]),
        components,
      };
    },
  };
}

function jumpFrom(position: Vector, distance: number, region: Region, random: Random): number[] | undefined {
  for (let draw = 0; draw < JUMP_DRAWS; draw++) {
    const direction = position.map(() => random.normal());
    const landing = addVectors(position, direction, distance / Math.sqrt(dot(direction, direction)));
    if (contains(region, landing)) return landing;
  }
  return undefined;
}
