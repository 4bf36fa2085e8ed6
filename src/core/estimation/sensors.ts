// The sensors at hand, which are one, or at a fusion centre all. They turn a scan's readings into factors.

import { type Gaussian, marginal, tail } from '../math/gaussian.js';
import type { Observation } from '../models/measurement.js';
import type { Hypothesis } from './belief.js';
import type { EstimationContext, Member } from './context.js';
import { type Factor, type Scan, voteOf } from './factors/factor.js';
import { NUISANCES } from './factors/nuisance.js';
import { Reference } from './reference.js';
import { Sensor, type SensorReport, type View } from './sensor.js';
import { Variables } from './variables.js';

type Viewer = Pick<Hypothesis, 'calibration' | 'histories'>;

export class Sensors {
  readonly all: readonly Sensor[];
  readonly variables: Variables;
  readonly reference: Reference | undefined;
  step = 0;
  /** Some sensor of the network has had a reading of late. */
  isSending = false;
  private scanIndex = 0;

  /** Only the sensor with the index `self` may warn. */
  constructor(
    private readonly context: EstimationContext,
    members: readonly Member[],
    self: number,
    private readonly hasVelocity: boolean,
  ) {
    const { dimensions, learning, memory, warn } = context;
    this.all = members.map(
      (member, s) => new Sensor(member, context, member.index === self ? warn : () => {}, memory?.sensors[s]),
    );
    this.variables = new Variables(dimensions, learning);
    const differences = this.all.filter(
      ({ channels: [first] }) => first?.model.label && NUISANCES[first.model.label].isNoise,
    );
    this.reference = differences.length > 0 ? new Reference(differences) : undefined;
  }

  get observations(): Observation[] {
    return this.all.map(({ observation }) => observation);
  }

  /** Begins a step, with its first scan. */
  observe(observations: readonly Observation[], step: number): void {
    for (const [s, sensor] of this.all.entries()) sensor.observe(observations[s]);
    [this.step, this.scanIndex] = [step, -1];
    this.nextScan();
  }

  nextScan(): void {
    this.scanIndex++;
    for (const sensor of this.all) sensor.read(this.step, this.scanIndex);
    this.reference?.read(this.step, this.scanIndex);
  }

  /** The present scan, as that hypothesis sees it. */
  scanFor({ state, calibration }: Hypothesis): Scan {
    const { dimensions, motionSettings } = this.context;
    const { isSending, step, variables } = this;
    // Nothing is assumed of the rest of a user's state. Where nothing is learned, a reading is of its step's middle.
    const velocity: Gaussian | undefined =
      this.hasVelocity && calibration ? tail(marginal(state, 2 * dimensions), dimensions) : undefined;
    const { stepSeconds } = motionSettings;
    return {
      variables,
      step,
      index: this.scanIndex,
      stepSeconds,
      sensors: this.context.learning.sensors,
      velocity,
      levelVariance: calibration?.levelVariance,
      isSending,
      isSearch: false,
    };
  }

  factorsFor(viewer: Viewer, scan: Scan): Factor[] {
    const factors: Factor[] = [];
    for (const [s, sensor] of this.all.entries())
      for (const factor of sensor.factorsFor(viewOf(viewer, s), scan)) factors.push(factor);
    const reference = this.reference?.factorFor(viewer.histories, scan);
    return reference ? [...factors, reference] : factors;
  }

  /** With no track, the sensors only count who has something to search by. */
  rollCall(scan: Scan): Factor[] {
    const count = this.all.filter((sensor) => sensor.offers(scan)).length;
    return [voteOf({ heard: count, fresh: count })];
  }

  /** Every sensor holds its readings against every hypothesis. The first is the lead. */
  review(hypotheses: readonly Hypothesis[]): void {
    for (const [h, each] of hypotheses.entries()) {
      const scan = this.scanFor(each);
      const fit = each.fit ?? { posterior: this.variables.priorOf(each.state) };
      for (const [s, sensor] of this.all.entries()) sensor.review(viewOf(each, s), scan, fit, h === 0);
      this.reference?.review(each.histories, scan, fit, h === 0);
    }
  }

  reportOn({ calibration, state }: Hypothesis): SensorReport[] {
    const drift = state.mean.slice(state.mean.length - this.context.learning.drifting.length);
    return this.all.map((sensor, s) => sensor.reportOn(calibration?.models[s], drift));
  }
}

function viewOf({ calibration, histories }: Viewer, s: number): View {
  return { learned: calibration?.models[s], histories };
}
