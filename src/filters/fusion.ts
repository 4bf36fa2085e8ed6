import type { Records, Relay } from '../consensus/relay.js';
import { addInformation, toGaussian, toInformation } from '../math/gaussian.js';
import type { Measurement, Observation } from '../models/measurement.js';
import type { Estimate, Everyone, FilterContext } from './filter.js';
import { LocalFilter } from './local-filter.js';
import { gaussianUpdate } from './proposal.js';

export function readingsRelay({ network }: FilterContext): Relay {
  return { phase: 'readings', sensorCount: network.sensorCount };
}

/** How raw readings travel: one after another, behind the sensor's position if sensors move. */
export function toRecord({ moving }: FilterContext, { readings, position }: Observation): Float64Array {
  return Float64Array.from([...(moving && readings.length > 0 ? position : []), ...readings.flat()]);
}

/** The centralised particle filter: the paper's steps, with every reading at hand in place of consensus. */
export class Fusion {
  private readonly local: LocalFilter;
  private readonly joint: Float64Array;

  constructor(
    private readonly context: FilterContext,
    private readonly everyone: Everyone,
  ) {
    this.local = new LocalFilter(context);
    this.joint = new Float64Array(context.settings.particles);
  }

  step(records: Records, step: number): Estimate {
    const sensors = this.observations(records);
    const predicted = this.local.predict();
    let proposal = toInformation(predicted);
    for (const [measurement, observation] of sensors) {
      proposal = addInformation(
        proposal,
        gaussianUpdate(this.context, measurement, observation, predicted, this.everyone.length),
      );
    }
    const cloud = this.local.draw(toGaussian(proposal), step);
    this.joint.fill(0);
    for (const [measurement, observation] of sensors) {
      measurement.addLogLikelihood(this.joint, cloud.points, observation);
    }
    return this.local.weigh(cloud, this.joint);
  }

  /** In the sensors' order, whatever order they arrived in. */
  private observations(records: Records): Array<[Measurement, Observation]> {
    const { moving } = this.context;
    const found: Array<[Measurement, Observation]> = [];
    for (const [origin, { measurement, position, readingSize }] of this.everyone.entries()) {
      const values = [...(records.get(origin) ?? [])];
      if (values.length === 0) continue;
      const observation = {
        position: moving ? values.splice(0, position.length) : position,
        readings: [] as number[][],
      };
      for (let i = 0; i + readingSize <= values.length; i += readingSize)
        observation.readings.push(values.slice(i, i + readingSize));
      found.push([measurement, observation]);
    }
    return found;
  }
}
