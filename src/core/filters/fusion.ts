import type { Exchange } from '../consensus/exchange.js';
import type { Records, Relay } from '../consensus/relay.js';
import { localAllReduce } from '../estimation/all-reduce.js';
import type { Estimate } from '../estimation/estimate.js';
import type { TrackMemory } from '../estimation/memory.js';
import { addInformation, type Gaussian, toGaussian, toInformation } from '../math/gaussian.js';
import type { Vector } from '../math/matrix.js';
import { isEvidence, type Measurement, type Observation } from '../models/measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import { estimatorFor, type GroupFilter } from './estimating.js';
import type { Everyone, FilterContext } from './filter.js';
import { LocalFilter } from './local-filter.js';
import { type JointLikelihood, MixtureFilter } from './mixture.js';
import { type PlainFilter, type PlainMaker, supervised } from './plain.js';
import { gaussianUpdate } from './proposal.js';

export function readingsRelay({ network }: FilterContext): Relay {
  return { phase: 'readings', sensorCount: network.sensorCount };
}

/**
 * How raw readings travel: one after another, behind the sensor's position if sensors move. Each is followed by its delay
 * where that matters, and by where its reference is if that moves.
 */
export function toRecord({ learning, moving }: FilterContext, observation: Observation): Float64Array {
  const { readings, position, delays, references } = observation;
  const rows = readings.flatMap((reading, i) => [
    ...reading,
    ...(learning.isTimed ? [delays?.[i] ?? 0] : []),
    ...(moving && references ? references[i] : []),
  ]);
  return Float64Array.from([...(moving && readings.length > 0 ? position : []), ...rows]);
}

/** The centralised particle filter: the paper's steps, with every reading at hand in place of consensus. */
class CentralFilter implements PlainFilter {
  private readonly local: LocalFilter;
  private readonly joint: Float64Array;

  constructor(private readonly context: FilterContext) {
    this.local = new LocalFilter(context);
    this.joint = new Float64Array(context.settings.particles);
  }

  // biome-ignore lint/correctness/useYield: a filter's step is an exchange, and the centre has nothing to send.
  *step(observations: readonly Observation[], step: number): Exchange<Estimate> {
    const heard = evidenceIn(this.context, observations);
    const predicted = this.local.predict();
    let proposal = toInformation(predicted);
    for (const [measurement, seen] of heard) {
      proposal = addInformation(
        proposal,
        gaussianUpdate(this.context, measurement, seen, predicted, observations.length),
      );
    }
    const cloud = this.local.draw(toGaussian(proposal), step);
    this.joint.fill(0);
    for (const [measurement, seen] of heard) measurement.addLogLikelihood(this.joint, cloud.points, seen);
    return this.local.weigh(cloud, this.joint);
  }

  restart(state: Gaussian): void {
    this.local.restart(state);
  }
}

/** Of every sensor's observation, those that say anything, each with its model. */
export function evidenceIn(
  { everyone = [] }: FilterContext,
  observations: readonly Observation[],
): Array<[Measurement, Observation]> {
  return everyone.flatMap(
    ({ measurement }, k): Array<[Measurement, Observation]> =>
      isEvidence(measurement, observations[k]) ? [[measurement, observations[k]]] : [],
  );
}

/** Tracks, and learns, from the raw readings that have reached this sensor. */
export class Fusion {
  private readonly filter: GroupFilter;

  constructor(
    private readonly context: FilterContext,
    private readonly everyone: Everyone,
    createPlain: PlainMaker = (tuned) => new CentralFilter(tuned),
  ) {
    // It hears every sensor, so it can search alone, even when it has restarted.
    const [alone, network] = [{ ...context, rejoins: false }, localAllReduce(everyone.length)];
    // biome-ignore lint/correctness/useYield: the readings at hand are all there are
    const atHand: JointLikelihood = function* (own) {
      return own;
    };
    this.filter = context.learning.isPlain
      ? supervised(alone, everyone, network, createPlain)
      : estimatorFor(alone, everyone, network, (tuned) => new MixtureFilter(tuned, network, atHand));
  }

  save(): TrackMemory | undefined {
    return this.filter.save?.();
  }

  /** `own` is what this sensor has of the step itself. */
  step(records: Records, own: Observation, step: number): Estimate | undefined {
    const result = this.filter.step(this.observations(records, own), step).next();
    return result.done ? result.value : undefined;
  }

  /** In the sensors' order, whatever order they arrived in. */
  private observations(records: Records, { odometry, time, isStarved }: Observation): Observation[] {
    const { everyone } = this;
    const { learning, moving } = this.context;
    return everyone.map(({ builtIn, position, readingSize }, origin) => {
      const values = [...(records.get(origin) ?? [])];
      const placeOf = (home: Vector): Vector => (moving && values.length > 0 ? values.splice(0, home.length) : home);
      const hasReferences = builtIn && MEASUREMENTS[builtIn.model].label === 'reference';
      const [place, readings, delays, references] = [placeOf(position), [] as Vector[], [] as number[], [] as Vector[]];
      while (values.length >= readingSize) {
        const reading = values.splice(0, readingSize);
        delays.push((learning.isTimed && values.shift()) || 0);
        if (hasReferences) references.push(placeOf(everyone[reading[1]]?.position ?? position));
        readings.push(reading);
      }
      return {
        position: place,
        readings,
        delays,
        references: hasReferences ? references : undefined,
        odometry,
        time,
        isStarved,
      };
    });
  }
}
