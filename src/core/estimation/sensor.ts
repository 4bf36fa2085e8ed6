// One sensor's part in the estimator: it gives factors, holds its readings against the answer, and reports on them.

import type { Gaussian } from '../math/gaussian.js';
import type { Vector } from '../math/matrix.js';
import { isEvidence, type Measurement, type ModelParameters, type Observation } from '../models/measurement.js';
import type { Histories } from './belief.js';
import { LearnedModel } from './calibration/learned-model.js';
import { Reception } from './calibration/sensitivity.js';
import { ReceivedPower } from './centroid.js';
import { Channel, ClutteredChannel, type Fitted, type Review } from './channel.js';
import type { EstimationContext, Member } from './context.js';
import { Dissent } from './dissent.js';
import { type Factor, type Scan, voteOf } from './factors/factor.js';
import { LikelihoodFactor } from './factors/likelihood-factor.js';
import { scanOf, seriesOf, type TaggedReading, taggedReadings } from './factors/reading.js';
import type { SensorMemory } from './memory.js';
import { heldModels, type SensorModel } from './sensor-model.js';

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

/** How one hypothesis sees a sensor: by its own calibration, and by how the readings have fitted it. */
export interface View {
  learned: LearnedModel | undefined;
  histories: Histories;
}

export class Sensor {
  readonly index: number;
  readonly measurement: Measurement;
  /** A model that gives only a likelihood has none. */
  readonly channels: Channel[];
  /** Its model before any reading, if it calibrates. Each hypothesis goes on from a copy. */
  readonly learned: LearnedModel | undefined;
  /** Where weak signals may go unreported. */
  readonly reception: Reception | undefined;
  readonly heldOutliers: number | undefined;
  observation: Observation = { readings: [], position: [] };
  readings: TaggedReading[] = [];
  /** The series that each channel has been given, where readings come in several. */
  private readonly series: number[] = [];
  private readonly power: ReceivedPower | undefined;
  private readonly dissent = new Dissent();
  private report: SensorReport;
  private reported: Gaussian | undefined;

  constructor(
    { builtIn, index, measurement }: Member,
    private readonly context: EstimationContext,
    private readonly warn: (message: string) => void,
    memory?: SensorMemory,
  ) {
    const { learning, offsets, sources } = context;
    const { additive, detector } = measurement;
    [this.index, this.measurement] = [index, measurement];
    if (learning.calibrates && builtIn && additive) {
      this.learned = new LearnedModel(builtIn, learning, memory?.inherited ?? offsets.get(index)?.mean);
      this.learned.noise.known = memory?.level ?? this.learned.noise.known;
      this.learned.clock.epoch = memory?.epoch;
      if (this.learned.kind.isCensored && this.learned.isCommon && !detector) this.reception = new Reception();
    }
    if (learning.hasCentroid) this.power = new ReceivedPower(learning.fieldMetres);
    this.heldOutliers = this.learned?.learns('outliers') ? undefined : (builtIn?.parameters.outliers ?? 0);
    const held = additive ? heldModels(additive, sources === 1 ? builtIn : undefined) : [];
    this.channels = held.map((model, component) =>
      detector?.clutterDensity
        ? new ClutteredChannel(this.learned ?? model, detector)
        : new Channel(this.learned ?? model, this.heldOutliers, component),
    );
    for (const [c, { noise }] of this.channels.entries()) if (memory) noise.load(memory.shares[c]);
    this.report = { sensor: index, sigma: 0, disagrees: false };
  }

  save(): SensorMemory {
    const { channels, learned } = this;
    const shares = channels.map(({ noise }) => [...noise.shares]);
    return { inherited: learned?.inherited ?? 0, level: learned?.noise.known, epoch: learned?.clock.epoch, shares };
  }

  /** Takes a step's readings. */
  observe(observation: Observation): void {
    this.observation = observation;
    this.readings = taggedReadings(observation, this.channels[0]?.model.label);
    this.report = { sensor: this.index, sigma: 0, disagrees: this.dissent.isRaised };
    if (this.readings.length > 0) this.learned?.meet(this.readings[0].values[0], observation.time);
  }

  /** Gives the readings of one scan to their channels. */
  read(step: number, scan: number): void {
    const { position, time } = this.observation;
    // Only pings and references divide a sensor's readings.
    if (!this.channels[0]?.model.label) {
      if (scan === 0 && this.readings.length > 0)
        for (const channel of this.channels) channel.read(this.readings, { step, scan, position, time });
      return;
    }
    const readings = this.readings.filter((reading) => scanOf(reading) === scan);
    for (const series of new Set(readings.map(seriesOf))) {
      const own = readings.filter((reading) => seriesOf(reading) === series);
      for (const channel of this.channelsOf(series)) channel.read(own, { step, scan, position, time });
    }
  }

  hears(step: number): boolean {
    const { channels, readings } = this;
    return channels.length > 0 ? channels.some(({ cadence }) => !cadence.isSilent(step)) : readings.length > 0;
  }

  /** Whether it has something to search by. */
  offers(scan: Scan): boolean {
    const { channels, readings } = this;
    return channels.length > 0
      ? channels.some((each) => each.sampleFor({ ...scan, isSearch: true }))
      : readings.length > 0;
  }

  factorsFor({ learned, histories }: View, scan: Scan): Factor[] {
    const { channels, measurement, observation, power, readings, reception } = this;
    const factors: Factor[] = [];
    for (const each of channels) {
      const factor = each.factorFor(learned ?? each.model, histories.of(each), scan);
      if (factor) factors.push(factor);
    }
    // With a stated reach, that it has no reading says where the target is not.
    const isLikelihood =
      readings.length > 0 ? channels.length === 0 : !scan.isSearch && isEvidence(measurement, observation);
    if (isLikelihood && scan.index === 0)
      factors.push(new LikelihoodFactor(measurement, observation, scan.variables, this.context.field));
    const silence = learned && reception?.silenceOf(channels[0], learned, observation, scan);
    if (silence) factors.push(silence);
    if (power && !this.dissent.isRaised && channels[0].cadence.expects(scan.step)) {
      const moments = power.momentsAt(observation.position, channels[0].sampleFor(scan)?.value);
      factors.push(voteOf({ misfit: power.misfitIn(scan.step), ...moments }));
    }
    if (readings.some((reading) => scanOf(reading) > scan.index)) factors.push(voteOf({ pending: 1 }));
    return factors;
  }

  /** Holds its readings against a hypothesis, and is done with them. Of the lead it keeps the worst for its report. */
  review({ learned, histories }: View, scan: Scan, fit: Fitted, isLeading: boolean): void {
    const { channels, observation, reception, report } = this;
    const reviews: Review[] = [];
    for (const each of channels) {
      const review = each.review(learned ?? each.model, histories.of(each), scan, fit, isLeading);
      if (review) reviews.push(review);
    }
    if (!isLeading || channels.length === 0) return;
    if (learned) reception?.review(channels[0], learned, observation, scan, fit.posterior, reviews[0]);
    const sample = channels[0].sampleFor(scan);
    if (sample && reviews[0]?.outlier === undefined) this.power?.note(sample.value);
    if (reviews[0]) this.power?.noteResidual(scan.step, reviews[0].residual);
    report.sigma ||= channels[0].model.sigmaAt(channels[0].sample?.value ?? 0);
    report.outlier = reviews.findLast(({ outlier }) => outlier !== undefined)?.outlier ?? report.outlier;
    if (reviews.length > 0) this.noteWorst(reviews.reduce((a, b) => (Dissent.sizeOf(b) > Dissent.sizeOf(a) ? b : a)));
  }

  /** At the end of a step. `drift` is the lead's. */
  reportOn(learned: LearnedModel | undefined, drift: Vector): SensorReport {
    // A drifting parameter is news in every step.
    if (learned && (learned.calibration !== this.reported || drift.length > 0))
      this.report.learned = this.news(learned, drift);
    return this.report;
  }

  private channelsOf(series: number | undefined): Channel[] {
    const { channels, heldOutliers } = this;
    if (series === undefined) return channels;
    if (!this.series.includes(series)) this.series.push(series);
    const c = this.series.indexOf(series);
    channels[c] ??= new Channel(channels[0].model as SensorModel, heldOutliers);
    return [channels[c]];
  }

  private noteWorst(review: Review): void {
    const { dissent, report } = this;
    const before = dissent.isRaised;
    dissent.note(review);
    [report.residual, report.sigma, report.disagrees] = [review.residual, review.sigma, dissent.isRaised];
    if (dissent.isRaised && !before)
      this.warn(`my readings disagree with the network's answer${this.learned ? ', so I discount them' : ''}`);
    if (!dissent.isRaised && before) this.warn("my readings agree with the network's answer again");
  }

  /** The keys that it has learned. Later tags start from its offset, if that is the best yet. */
  private news(model: LearnedModel, drift: Vector): ModelParameters {
    const { offsets } = this.context;
    const [{ mean, covariance }, { noise, sample }] = [model.own, this.channels[0]];
    this.reported = model.calibration;
    if (covariance[0][0] <= (offsets.get(this.index)?.variance ?? 1))
      offsets.set(this.index, { mean: model.inherited + mean[0], variance: covariance[0][0] });
    const all: ModelParameters = {
      ...model.parametersAt(drift),
      sigma: model.sigmaAt(sample?.value ?? 0),
      outliers: noise.outliers,
    };
    return Object.fromEntries(model.spec.learned.map((key) => [key, all[key]]));
  }
}
