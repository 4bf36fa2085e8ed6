import { InputError } from '../errors.js';
import { addVectors, dot, type Vector } from '../math/matrix.js';
import { type Random, randomStream } from '../math/random.js';
import type { Briefing } from '../peer/briefing.js';
import type { Scenario } from '../scenario/resolve.js';
import type { Layout } from './layout.js';
import { constantVelocity, type State } from './movers.js';
import { asSource, contains, type Region, regionOf } from './region.js';

const JUMP_DRAWS = 1000;

export interface TargetWorld {
  scenario: Scenario;
  layout: Layout;
  briefings: readonly Briefing[];
}

/** The simulated target's state at steps 1, 2, and so on without end. */
export function* targetTrack(world: TargetWorld, source = 0): Generator<State, never> {
  const { seed, target } = world.scenario;
  const random = source === 0 ? randomStream(seed, 'target') : randomStream(seed, 'target', source);
  const region = regionOf(world.layout.field, world.briefings[0].shared.area);
  const mover = constantVelocity(region, random, target);
  for (let step = 1, state = mover.start; ; step++) {
    state = mover.next(state, step);
    for (const [i, jump] of target.jumps.entries()) {
      if (jump.step !== step) continue;
      const position = jumpFrom(state.position, jump.distance, region, random);
      if (!position)
        throw new InputError(`target.jumps.${i}.distance is ${jump.distance}: the field has no room for it`);
      state = { ...state, position };
    }
    yield { position: asSource(state.position, source), velocity: asSource(state.velocity, source) };
  }
}

/** Whether a jump has room depends on where the target is, so this follows the track to the last one. */
export function checkTrack(world: TargetWorld, steps: number): void {
  const { area, target } = world.scenario;
  const last = Math.max(Number(Boolean(area)), ...target.jumps.map(({ step }) => step));
  const track = targetTrack(world);
  for (let left = Math.min(steps, last); left > 0; left--) track.next();
}

function jumpFrom(position: Vector, distance: number, region: Region, random: Random): number[] | undefined {
  for (let draw = 0; draw < JUMP_DRAWS; draw++) {
    const direction = position.map(() => random.normal());
    const landing = addVectors(position, direction, distance / Math.sqrt(dot(direction, direction)));
    if (contains(region, landing)) return landing;
  }
  return undefined;
}
