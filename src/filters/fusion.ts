import type { Exchange } from '../consensus/exchange.js';
import type { Records, Relay } from '../consensus/relay.js';
import { localAllReduce } from '../estimation/all-reduce.js';
import type { Evidence } from '../estimation/evidence.js';
import type { TrackMemory } from '../estimation/memory.js';
import { addInformation, type Gaussian, toGaussian, toInformation } from '../math/gaussian.js';
import type { Vector } from '../math/matrix.js';
import { isEvidence, type Observation } from '../models/measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import type { Estimate, Everyone, FilterContext } from './filter.js';
import { LocalFilter } from './local-filter.js';
import { gaussianUpdate } from './proposal.js';
import { type Core, TrackManager } from './track-manager.js';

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
class CentralFilter implements Core {
  private readonly local: LocalFilter;
  private readonly joint: Float64Array;

  constructor(private readonly context: FilterContext) {
    this.local = new LocalFilter(context);
    this.joint = new Float64Array(context.settings.particles);
  }

  *step(evidence: readonly Evidence[], step: number): Exchange<Estimate> {
    const heard = evidence.filter(([measurement, seen]) => isEvidence(measurement, seen));
    const predicted = this.local.predict();
    let proposal = toInformation(predicted);
    for (const [measurement, seen] of heard) {
      proposal = addInformation(proposal, gaussianUpdate(this.context, measurement, seen, predicted, evidence.length));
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

/** Tracks, and learns, from the raw readings that have reached this sensor. */
export class Fusion {
  private readonly manager: TrackManager;

  constructor(
    private readonly context: FilterContext,
    private readonly everyone: Everyone,
    createCore: (context: FilterContext) => Core = (given) => new CentralFilter(given),
  ) {
    // It hears every sensor, so it can search alone, even when it has restarted.
    const network = localAllReduce(everyone.length);
    this.manager = new TrackManager({ ...context, rejoins: false }, everyone, network, createCore);
  }

  save(): TrackMemory {
    return this.manager.save();
  }

  /** `own` is what this sensor has of the step itself. */
  step(records: Records, own: Observation, step: number): Estimate | undefined {
    const result = this.manager.step(this.observations(records, own), step).next();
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
