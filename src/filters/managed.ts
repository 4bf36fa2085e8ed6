import type { Measurement } from '../models/measurement.js';
import type { Filter, FilterContext, FilterKind } from './filter.js';
import { type Core, TrackManager } from './track-manager.js';

/** One sensor's filter under a track manager. A filter that fuses raw readings manages its fusion itself. */
export function managed(kind: FilterKind, context: FilterContext): Filter {
  if (kind.allModelsAt) return kind.create(context);
  // A Gaussian filter adds up the sensors' suspicions, so they review their readings even where nobody asks for trust.
  const reviews = context.learning.monitors || kind.isGaussian;
  const manager = new TrackManager(context, [context], context.network, (given) => coreOf(kind, given), reviews);
  return { step: (observation, step) => manager.step([observation], step), save: () => manager.save() };
}

function coreOf(kind: FilterKind, context: FilterContext): Core | undefined {
  const { learning, sources } = context;
  if (kind.isGaussian && (learning.leads || sources > 1 || learning.hasClutter)) return undefined;
  // The filter keeps this one object, and the model behind it changes from step to step.
  let current = context.measurement;
  const measurement: Measurement = {
    addLogLikelihood: (into, targets, seen) => current.addLogLikelihood(into, targets, seen),
    sample: (target, sensor, random) => current.sample(target, sensor, random),
    get additive() {
      return current.additive;
    },
  };
  const filter = kind.create(learning.leads ? { ...context, measurement } : context);
  return {
    step([[model, seen]], step, suspicion) {
      current = model;
      return filter.step(seen, step, suspicion);
    },
    restart: filter.restart?.bind(filter),
  };
}
