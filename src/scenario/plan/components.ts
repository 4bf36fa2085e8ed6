// The state's named components, and those of them that the readings depend on.

import type { Component } from '../../core/estimation/plan.js';
import type { Measurement } from '../../core/models/measurement.js';
import { velocityNames } from '../../core/models/motion.js';
import { componentsOf, type MotionModel } from '../../core/models/user-motion.js';
import type { Modules } from '../../core/peer/assemble.js';
import { InputError } from '../../errors.js';
import { hasVelocity, type Scenario } from './defaults.js';

/** Those that a motion module names. Each has a column and, in a simulation, a score. */
export function namedComponents({ dimensions, motion, prior }: Scenario, modules: Modules): Component[] {
  const module = modules.get(motion.model) as MotionModel | undefined;
  if (!module) return [];
  const { names, restSigmas } = componentsOf(motion.model, module);
  const { length = dimensions } = prior.means?.[0] ?? {};
  if (length < dimensions || length > dimensions + restSigmas.length)
    throw new InputError(
      `prior.means.0 has ${length} numbers, but the state has a position of ${dimensions} and ${restSigmas.length} more in restSigmas`,
    );
  return names.map((name, i) => ({ name, place: dimensions + i }));
}

/** The velocity comes first, if it is among them. */
export function usedComponents(
  scenario: Scenario,
  named: readonly Component[],
  measurements: readonly Measurement[],
  usesVelocity: boolean,
): Component[] {
  const { dimensions, motion } = scenario;
  const velocity = velocityNames(dimensions);
  const known = hasVelocity(scenario) ? velocity.map((name, i) => ({ name, place: dimensions + i })) : named;
  const wanted = new Set([...(usesVelocity ? velocity : []), ...measurements.flatMap(({ uses = [] }) => uses)]);
  return [...wanted].map((name) => {
    const component = known.find((each) => each.name === name);
    if (component) return component;
    throw new InputError(
      velocity.includes(name)
        ? `motion.model ${motion.model} has no velocity, which the readings depend on. Use auto or constant-velocity, or a module whose names have ${velocity.join(' and ')}`
        : `motion.model ${motion.model} has no ${name}, which the measurement model uses. Use a module that has it among its names`,
    );
  });
}
