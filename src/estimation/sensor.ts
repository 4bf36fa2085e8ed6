// One sensor's part in the estimator: it gives factors, holds its readings against the answer, and reports on them.

import { type Gaussian, marginal, pack } from '../math/gaussian.js';
import { dot, type Vector } from '../math/matrix.js';
import {
  isEvidence,
  type Measurement,
  type ModelParameters,
  narrowed,
  type Observation,
} from '../models/measurement.js';
import { awaitsPing, Channel, Site } from './channel.js';
import type { EstimationContext, Member } from './context.js';
import { type Evidence, gaussianEvidence, type Regression, withVelocity } from './evidence.js';
import { residualAt, type Situation } from './linearise.js';
import type { SensorMemory } from './memory.js';
import { MomentMatcher } from './moment-matching.js';
import type { Sample } from './sample.js';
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

export class Sensor {
  readonly index: number;
  readonly measurement: Measurement;
  /** One for each value of a reading, or for each reference. A model that gives only a likelihood has none. */
  readonly channels: Channel[];
  /** Its model before any reading, if it calibrates. Each hypothesis goes on from a copy. */
  readonly learned: LearnedModel | undefined;
  observation: Observation = { readings: [], position: [] };
  private readonly references: number[] = [];
  private readonly heldOutliers: number | undefined;
  private report: SensorReport;
  /** The recent share of its readings that lay beyond the sound mode. */
  private unsound = 0;
  private disagrees = false;
  private reported: Gaussian | undefined;

  constructor(
    member: Member,
    private readonly context: EstimationContext,
    private readonly warn: (message: string) => void,
    memory?: SensorMemory,
  ) {
    const { builtIn, index, measurement } = member;
    const { learning, offsets, sources } = context;
    this.index = index;
    this.measurement = measurement;
    this.learned =
      learning.calibrates && builtIn
        ? new LearnedModel(builtIn, learning, memory?.inherited ?? offsets.get(index)?.mean)
        : undefined;
    if (this.learned) this.learned.noise.known = memory?.level;
    const held = measurement.additive ? heldModels(measurement.additive, sources === 1 ? builtIn : undefined) : [];
    this.heldOutliers = this.learned?.learns('outliers') ? undefined : (builtIn?.parameters.outliers ?? 0);
    const clutter = measurement.detector?.clutterDensity ? measurement.detector : undefined;
    this.channels = held.map(
      (model, component) => new Channel(this.learned ?? model, this.heldOutliers, component, clutter),
    );
    for (const [c, { noise }] of this.channels.entries()) if (memory) noise.load(memory.shares[c]);
    this.report = { sensor: index, sigma: 0, disagrees: false };
  }

  save(): SensorMemory {
    const { channels, learned } = this;
    const shares = channels.map(({ noise }) => [...noise.shares]);
    return { inherited: learned?.inherited ?? 0, level: learned?.noise.known, shares };
  }

  newSites(learned?: LearnedModel): Site[] {
    return this.channels.map(({ model }) => new Site(learned ?? model));
  }

  /** Takes a step's readings. Of arrivals it takes only those of one ping. */
  read(observation: Observation, step: number, slot = 0): void {
    const { channels, references } = this;
    const { readings } = observation;
    const labelled = (label: number): Observation => narrowed(observation, (i) => readings[i][1] === label);
    this.observation = observation;
    if (slot === 0) this.report = { sensor: this.index, sigma: 0, disagrees: this.disagrees };
    if (readings.length === 0) return;
    this.learned?.meet(readings[0][0]);
    const label = channels[0]?.model.label;
    if (label === 'ping') channels[0].read(labelled(slot), step, slot);
    else if (slot > 0) return;
    else if (!label) for (const channel of channels) channel.read(observation, step);
    else
      for (const reference of new Set(readings.map(([, index]) => index))) {
        if (!references.includes(reference)) references.push(reference);
        const c = references.indexOf(reference);
        channels[c] ??= new Channel(channels[0].model, this.heldOutliers);
        channels[c].read(labelled(reference), step);
      }
  }

  hears(step: number): boolean {
    const { channels, observation } = this;
    return channels.length > 0
      ? channels.some(({ cadence }) => !cadence.isSilent(step))
      : observation.readings.length > 0;
  }

  /** Whether it has something to search by. */
  offers(situation: Situation): boolean {
    return this.channels.length > 0
      ? this.channels.some((channel) => sampleFor(channel, { ...situation, isSearch: true }))
      : this.hears(situation.step);
  }

  addFactor(
    sites: Site[],
    around: Gaussian,
    situation: Situation,
    damping: number,
    into: Float64Array,
    tally: Tally,
  ): void {
    const { channels, measurement, observation } = this;
    const { blocks, isSearch, slot, step } = situation;
    // With a reach, that it has no reading says where the target is not.
    const isSilence = observation.readings.length === 0 && !isSearch;
    if (slot === 0 && (isSilence ? isEvidence(measurement, observation) : channels.length === 0 && this.hears(step))) {
      const size = measurement.usesVelocity ? blocks.tracked : blocks.dimensions;
      const { information } = MomentMatcher.of(size).lookAround(measurement, observation, marginal(around, size));
      // A packed form of more blocks has a longer vector before the same rows.
      for (const [i, value] of pack(information).entries()) into[i < size ? i : i + blocks.size - size] += value;
      if (!isSilence) tally.heard++;
    }
    // Beyond its reach, whatever it has is clutter.
    const isInReach = !channels[0]?.sample?.candidates || this.reaches(around.mean);
    for (const [c, channel] of channels.entries()) {
      // A reference may be new.
      sites[c] ??= new Site(sites[0].model);
      const [sample, site] = [sampleFor(channel, situation), sites[c]];
      if (sample) {
        const weigh =
          site.model.label && (damping > 0 || awaitsPing(site.model, situation, around)) ? 'weighRoughly' : 'weigh';
        const { residual, jacobian, logLikelihood } = channel[weigh](sample, site, around, situation, damping);
        addEquation(into, jacobian, residual - site.shift + dot(jacobian, around.mean), site.weight);
        tally.score += logLikelihood;
      } else if (isSearch || channel.cadence.isSilent(step)) continue;
      if (!isInReach) continue;
      tally.heard++;
      tally.suspects += site.suspicion;
    }
    if (channels[0]?.model.label === 'ping' && observation.readings.some(([, own]) => own > slot))
      tally.waiting = (tally.waiting ?? 0) + 1;
  }

  private reaches(place: Vector): boolean {
    const { measurement, observation } = this;
    const [there, here] = [place, observation.position].map(
      (at) => measurement.detector?.chanceAt(at, observation.position) ?? 1,
    );
    return 2 * there > here;
  }

  /** The log-likelihood of its readings, if the target is somewhere in `region`. */
  logEvidence(sites: readonly Site[], region: Gaussian, situation: Situation): number {
    return this.channels.reduce((sum, channel, c) => {
      const sample = sampleFor(channel, situation);
      return sum + (sample ? channel.weigh(sample, new Site(sites[c].model), region, situation, 0).logEvidence : 0);
    }, 0);
  }

  /** What a particle filter is to weigh by: the Gaussians that stood for its readings in the last update. */
  evidence(sites: readonly Site[], situation: Situation, regression: Regression): Evidence {
    const { channels, measurement, observation } = this;
    if (channels.length === 0 && situation.slot === 0)
      return [measurement.usesVelocity ? withVelocity(measurement, regression) : measurement, observation];
    const factors = channels.flatMap((channel, c) => {
      const sample = sampleFor(channel, situation);
      return sample && sites[c].weight > 0 ? { ...sites[c], sample } : [];
    });
    return gaussianEvidence(observation.position, factors.length, (target) => {
      const values = regression.at(target);
      return factors.map(
        ({ model, sample, shift, weight }) =>
          Math.sqrt(weight) * (residualAt(model, sample, values, situation) - shift),
      );
    });
  }

  /** Holds its readings against a hypothesis, and is done with them. Of several values it reports the worst. */
  review(sites: Site[], fit: Gaussian, situation: Situation, isLeading: boolean): SensorReport {
    const report = isLeading ? this.report : { ...this.report };
    let worst = -1;
    for (const [c, channel] of this.channels.entries()) {
      sites[c] ??= new Site(sites[0].model);
      const [sample, site] = [sampleFor(channel, situation), sites[c]];
      report.sigma ||= site.model.sigmaAt(channel.sample?.value ?? 0);
      if (sample && !awaitsPing(site.model, situation, fit)) {
        const weighed = channel.weigh(sample, site, fit, situation, 0);
        if (sample.candidates) weighed.residual -= site.isMissed ? 0 : site.shift;
        const { residual, sigma, modes } = weighed;
        if (channel.conclude(sample, site, modes, isLeading) && this.learned) site.window.add(weighed);
        if (site.isMissed && site.suspicion === 0) continue;
        if (!sample.candidates && channel.noise.suspicionOf(modes) === 1) report.outlier = sample.value;
        const size = site.suspicion > 0 ? Math.abs(residual / sigma) : 0;
        if (size > worst) [worst, report.residual, report.sigma] = [size, residual, sigma];
      }
    }
    for (const site of sites) site.weight = 0;
    if (!isLeading) return report;
    if (worst >= 0) report.disagrees = this.noteAgreement(worst > LADDER_RATIO);
    report.learned ??= this.news(sites[0]?.model);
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

/** A search takes earlier samples too, so that sensors may take turns. But those of another ping are no use to it. */
function sampleFor({ cadence, model, sample }: Channel, { step, slot, isSearch }: Situation): Sample | undefined {
  const isFresh = sample?.step === step && sample.slot === slot;
  return isFresh || (isSearch && model.label !== 'ping' && !cadence.isSilent(step)) ? sample : undefined;
}
