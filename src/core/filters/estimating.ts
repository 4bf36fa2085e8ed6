// Puts a filter inside the estimator, which finds the target, learns from the readings and decides on trust.

import type { Exchange } from '../consensus/exchange.js';
import type { AllReduce } from '../estimation/all-reduce.js';
import type { Member } from '../estimation/context.js';
import type { Estimate } from '../estimation/estimate.js';
import { Estimator } from '../estimation/estimator.js';
import type { Family } from '../estimation/family.js';
import type { TrackMemory } from '../estimation/memory.js';
import { Predictor } from '../estimation/motion/predictor.js';
import { marginal } from '../math/gaussian.js';
import type { Observation } from '../models/measurement.js';
import { type Filter, type FilterContext, isWide } from './filter.js';

/** It is given the context whose motion is the one that the estimator learns. */
export type FamilyMaker = (context: FilterContext) => Family;

/** A filter of the observations of all the sensors at hand. */
export interface GroupFilter {
  step(observations: readonly Observation[], step: number): Exchange<Estimate | undefined>;
  save?(): TrackMemory | undefined;
}

export function searchesFirst(context: FilterContext): boolean {
  const { dimensions, learning, prior, settings } = context;
  return learning.calibrates || (settings.guards && isWide(marginal(prior, dimensions), context));
}

export function estimatorFor(
  context: FilterContext,
  members: readonly Member[],
  network: AllReduce,
  createFamily: FamilyMaker,
): Estimator {
  // A prediction of a user's model draws random numbers, which must be neither the filter's nor differ between sensors.
  const own = { ...context, random: context.sharedRandom('tracker') };
  const predictor = new Predictor(own);
  const { hasOdometry, motion } = context.learning;
  const family = createFamily(motion || hasOdometry ? { ...context, motion: predictor.motion } : context);
  return new Estimator(own, {
    members,
    self: context.index,
    network,
    predictor,
    family,
    searchesFirst: searchesFirst(context),
  });
}

/** The filter of a sensor that has only its own readings. */
export function ofOneSensor(filter: GroupFilter): Filter {
  return { step: (observation, step) => filter.step([observation], step), save: () => filter.save?.() };
}

export function estimating(context: FilterContext, createFamily: FamilyMaker): Filter {
  return ofOneSensor(estimatorFor(context, [context], context.network, createFamily));
}
