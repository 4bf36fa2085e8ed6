// One sensor's part in the estimator: it gives factors, holds its readings against the answer, and reports on them.

import { type Gaussian, pack } from '../math/gaussian.js';
import { dot, type Vector } from '../math/matrix.js';
import type { Measurement, ModelParameters, Observation } from '../models/measurement.js';
import { ScalarMeasurement } from '../models/scalar-measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import { Channel, Site } from './channel.js';
import type { EstimationContext, Member } from './context.js';
import { placeAfter, type Situation } from './linearise.js';
import { MomentMatcher } from './moment-matching.js';
import { LADDER_RATIO, SHORT_MEMORY } from './scales.js';
import { heldModels, LearnedModel, type SensorModel } from './sensor-model.js';
import { addEquation, type Tally } from './update.js';

/** What a sensor makes of its own readings in one step. It travels up to the summary, and to no other sensor. */
export interface SensorReport {
  /** The sensor's index. A fusion centre reports on all of them. */
  sensor: number;
  /** Its reading less what the network's answer predicts, and the noise that it assumes. */
  residual?: number;
  sigma: number;
  /** The reading, if it was far off. */
  outlier?: number;
  /** Its readings have disagreed with the network's answer for longer than chance allows. */
  disagrees: boolean;
  /** Whenever they change: the keys that it learns. */
  learned?: ModelParameters;
}

/** A reading, with the model to weigh it by. */
export type Evidence = readonly [Measurement, Observation];

export class Sensor {
  readonly index: number;
  readonly measurement: Measurement;
  /** One for each number in a reading. A model that gives only a likelihood has none. */
  readonly channels: Channel[];
  /** Its model before any reading, if it calibrates. Each hypothesis goes on from a copy. */
  readonly learned: LearnedModel | undefined;
  observation: Observation = { readings: [], position: [] };
  /** The recent share of its readings that lay beyond the sound mode. */
  private unsound = 0;
  private disagrees = false;
  private reported: Gaussian | undefined;

  constructor(
    member: Member,
    private readonly context: EstimationContext,
    private readonly warn: (message: string) => void,
  ) {
    const { builtIn, index, measurement } = member;
    const { learning, offsets, sources } = context;
    this.index = index;
    this.measurement = measurement;
    this.learned =
      learning.calibrates && builtIn ? new LearnedModel(builtIn, learning, offsets.get(index)?.mean) : undefined;
    const isRelative =
      sources === 1 && builtIn !== undefined && MEASUREMENTS[builtIn.model].unknowns[0].relative === true;
    const models = this.learned
      ? [this.learned]
      : measurement.additive
        ? heldModels(measurement.additive, isRelative)
        : [];
    const held = this.learned?.learns('outliers') ? undefined : (builtIn?.parameters.outliers ?? 0);
    this.channels = models.map((model) => new Channel(model, held));
  }

  newSites(learned?: LearnedModel): Site[] {
    return this.channels.map(({ model }) => new Site(learned ?? model));
  }

  read(observation: Observation, step: number): void {
    this.observation = observation;
    if (observation.readings.length > 0) this.learned?.meet(observation.readings[0][0]);
    for (const channel of this.channels) channel.read(observation, step);
  }

  hears(step: number): boolean {
    return this.channels.length > 0 ? !this.channels[0].cadence.isSilent(step) : this.observation.readings.length > 0;
  }

  addFactor(
    sites: readonly Site[],
    around: Gaussian,
    situation: Situation,
    damping: number,
    into: Float64Array,
    tally: Tally,
  ): void {
    if (!this.hears(situation.step)) return;
    if (this.channels.length === 0) {
      const { information } = MomentMatcher.of(situation.dimensions).lookAround(
        this.measurement,
        this.observation,
        around,
      );
      for (const [i, value] of pack(information).entries()) into[i] += value;
      tally.heard++;
    }
    for (const [c, channel] of this.channels.entries()) {
      const [{ sample }, site] = [channel, sites[c]];
      if (sample && (situation.isSearch || sample.step === situation.step)) {
        const { residual, jacobian, logLikelihood } = channel.weigh(sample, site, around, situation, damping);
        addEquation(into, jacobian, residual - site.shift + dot(jacobian, around.mean), site.weight);
        tally.score += logLikelihood;
      }
      tally.heard++;
      tally.suspects += site.suspicion;
    }
  }

  /** What a particle filter is to weigh by: the Gaussian that stood for this step's readings in the update. */
  evidence([site]: readonly Site[], { step, velocity }: Situation, position: Vector): Evidence {
    const { observation } = this;
    const [model, sample] = [site?.model, this.channels[0]?.sample];
    if (!(model instanceof LearnedModel)) return [this.measurement, observation];
    const sigma = site.weight ** -0.5;
    if (sample?.step !== step || !Number.isFinite(sigma * sigma))
      return [this.measurement, { ...observation, readings: [] }];
    const then = placeAfter(sample.delay, position, model, sample, velocity);
    const move = model.residual(model.expected(then, sample.sensor, 0), model.expected(position, sample.sensor, 0));
    const measurement = new ScalarMeasurement(model.kind, { ...model.parameters, sigma, outliers: 0 });
    return [measurement, { position: sample.sensor, readings: [[sample.value - site.shift - move]] }];
  }

  /** Holds this step's readings against a hypothesis, and is done with them. Of several numbers it reports the worst. */
  review(sites: readonly Site[], position: Gaussian, situation: Situation, isLeading: boolean): SensorReport {
    const report: SensorReport = { sensor: this.index, sigma: 0, disagrees: this.disagrees };
    let worst = -1;
    for (const [c, channel] of this.channels.entries()) {
      const [{ sample }, site] = [channel, sites[c]];
      report.sigma ||= site.model.sigmaAt(sample?.value ?? 0);
      if (sample?.step === situation.step) {
        const weighed = channel.weigh(sample, site, position, situation, 0);
        const { residual, sigma, modes } = weighed;
        if (channel.conclude(sample, site, modes, isLeading) && this.learned) site.window.add(weighed);
        if (channel.noise.suspicionOf(modes) === 1) report.outlier = sample.value;
        const size = site.suspicion > 0 ? Math.abs(residual / sigma) : 0;
        if (size > worst) [worst, report.residual, report.sigma] = [size, residual, sigma];
      }
      site.weight = 0;
    }
    if (!isLeading) return report;
    if (worst >= 0) report.disagrees = this.noteAgreement(worst > LADDER_RATIO);
    report.learned = this.news(sites[0]?.model);
    return report;
  }

  /** It disagrees once two thirds of its recent readings were as far off as the near modes, and until one third are. */
  private noteAgreement(isUnsound: boolean): boolean {
    this.unsound += (Number(isUnsound) - this.unsound) / SHORT_MEMORY;
    const disagrees = 3 * this.unsound > (this.disagrees ? 1 : 2);
    if (disagrees && !this.disagrees)
      this.warn(`my readings disagree with the network's answer${this.learned ? ', so I discount them' : ''}`);
    if (!disagrees && this.disagrees) this.warn("my readings agree with the network's answer again");
    this.disagrees = disagrees;
    return disagrees;
  }

  /** The keys that it has learned, if they have changed. Later tags then start from its offset, if that is the best yet. */
  private news(model: SensorModel | undefined): ModelParameters | undefined {
    if (!(model instanceof LearnedModel) || model.calibration === this.reported) return undefined;
    this.reported = model.calibration;
    const { offsets } = this.context;
    const [{ mean, covariance }, { noise, sample }] = [model.own, this.channels[0]];
    if (covariance[0][0] <= (offsets.get(this.index)?.variance ?? 1))
      offsets.set(this.index, { mean: model.inherited + mean[0], variance: covariance[0][0] });
    const all: ModelParameters = {
      ...model.parameters,
      sigma: model.sigmaAt(sample?.value ?? 0),
      outliers: noise.outliers,
    };
    return Object.fromEntries(model.spec.learned.map((key) => [key, all[key]]));
  }
}
