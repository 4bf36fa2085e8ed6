// One sensor's stream of values, held against a hypothesis of where the target is.

import { type Gaussian, varianceAlong } from '../math/gaussian.js';
import type { Vector } from '../math/matrix.js';
import type { Detector, Observation } from '../models/measurement.js';
import { areTooManyMisses, associate } from './association.js';
import { Cadence } from './cadence.js';
import { type Linearised, linearise, type Situation } from './linearise.js';
import { type Modes, NoiseModel } from './noise.js';
import { type Residual, ResidualWindow } from './residual-window.js';
import { type Sample, sampleOf } from './sample.js';
import { SHORT_MEMORY, WINDOW_STEPS } from './scales.js';
import { LearnedModel, type SensorModel } from './sensor-model.js';

/** Guards a division: a factor that was lost on the way can seem to hold more than all the information. */
const LEAST_REDUNDANCY = 1e-3;

/** What a channel holds for one hypothesis. */
export class Site {
  /** As of the last sample that is done with. */
  modes: Modes | undefined;
  suspicion = 0;
  /** Among clutter: the steps in a row in which no reading was the target's, and whether the last look was one. */
  misses = 0;
  isMissed = false;
  /** Its last residual, if that was suspect. */
  miss = 0;
  /** Its factor in the last pass: a Gaussian error of this mean, with this weight, along these slopes. */
  shift = 0;
  weight = 0;
  slopes: Vector = [];
  readonly window = new ResidualWindow();

  constructor(public model: SensorModel) {}
}

export interface Weighed extends Residual {
  /** At the mean of the region, by the Gaussian that stands for the noise. */
  logLikelihood: number;
  /** The same over all of the region. */
  logEvidence: number;
}

type Factor = Pick<Weighed, 'residual' | 'jacobian' | 'logLikelihood'>;

/** The variance of the errors that last. No more is allowed for than the noise's, or that of a sensor's usual offset. */
function lastingOf(model: SensorModel, { calibrationJacobian }: Linearised, sigma: number): number {
  if (!(model instanceof LearnedModel)) return 0;
  const offset = calibrationJacobian[model.offsetAt];
  return Math.min(model.noise.correlated * sigma * sigma, Math.max(sigma * sigma, offset * offset));
}

/** The model is of arrivals, and nothing says yet when their ping was sent. */
export function awaitsPing(model: SensorModel, { blocks }: Situation, around: Gaussian): boolean {
  return model.label === 'ping' && blocks.awaitsPing(around);
}

export class Channel {
  readonly noise: NoiseModel;
  readonly cadence = new Cadence();
  sample: Sample | undefined;
  /** The latest values that were far off, since a device may write one for "no reading". */
  private outliers: number[] = [];

  constructor(
    readonly model: SensorModel,
    heldOutliers: number | undefined,
    private readonly component = 0,
    /** Only where readings may be false. */
    private readonly detector?: Detector,
  ) {
    this.noise = new NoiseModel(model.isRange, heldOutliers);
  }

  read(observation: Observation, step: number, slot = 0): void {
    if (observation.readings.length === 0) return;
    this.sample = sampleOf(
      observation,
      { step, slot, component: this.component },
      this.model,
      this.sample,
      this.detector !== undefined,
    );
    this.cadence.note(step);
  }

  /**
   * Linearises the model over `around`, and weighs the sample against what the prior and the other sensors say there.
   * That leaves its factor in `site`. `damping` adds that share of the squared residual and of the spread to the noise,
   * so that a rough guess forgives much.
   */
  weigh(sample: Sample, site: Site, around: Gaussian, situation: Situation, damping: number): Weighed {
    const linear: Linearised = linearise(site.model, sample, around, situation, damping);
    const { residual, expected, jacobian, calibrationJacobian, modelError, unlearned } = linear;
    const sigma = site.model.sigmaAt(expected);
    const spread = varianceAlong(jacobian, around.covariance);
    // Its own factor of the last pass is taken out again, along the slopes that it had then.
    const leverage = site.weight && site.weight * varianceAlong(site.slopes, around.covariance);
    const redundancy = Math.max(1 - leverage, LEAST_REDUNDANCY);
    const innovation = residual + (leverage * (residual - site.shift)) / redundancy;
    // What is not yet learned excuses a residual. But it is the same in each step, so along a track it costs no weight.
    const excused = spread / redundancy + (situation.isSearch ? 0 : unlearned + lastingOf(site.model, linear, sigma));
    const innovations = sample.candidates?.map((value) => site.model.residual(value + innovation, sample.value));
    const squared = innovations ? Math.min(...innovations.map((each) => each * each)) : residual * residual;
    const blur = modelError + (situation.isSearch ? unlearned : 0) + damping * (squared + spread);
    const unsure = (excused + blur) / sigma ** 2;
    const { detector } = this;
    const chance = detector?.chanceAt(around.mean, sample.sensor) ?? 1;
    const weighing =
      innovations && detector
        ? associate(
            innovations.map((each) => each / sigma),
            unsure,
            chance,
            sigma * detector.clutterDensity,
          )
        : this.noise.weigh(site.modes, innovation / sigma, unsure, sample.count);

    const { modes } = weighing;
    const precision = weighing.precision / sigma ** 2;
    const noiseShare = Math.max(1 - precision * excused, Number.EPSILON);
    site.weight = precision / noiseShare;
    site.shift = weighing.shift * sigma;
    site.slopes = jacobian;
    site.isMissed = innovations !== undefined && modes[0] < 0.5;
    // A place that a search proposes has no record to excuse a miss.
    if (innovations)
      site.suspicion = Number(
        site.isMissed && areTooManyMisses(situation.isSearch ? WINDOW_STEPS : site.misses + 1, chance),
      );
    else if (!this.isPlaceholder(sample, modes))
      site.suspicion = Math.max(this.noise.suspicionOf(modes), sample.discarded);
    site.miss = site.suspicion > 0 ? residual : 0;
    // The Gaussian's peak is as high as makes it agree with the mixture on the innovation.
    const peak =
      weighing.logLikelihood -
      Math.log((innovations ? 1 : sigma) * Math.sqrt(noiseShare)) +
      (precision * (innovation - site.shift) ** 2) / 2;
    const logLikelihood = peak - (site.weight * (residual - site.shift) ** 2) / 2;
    const { count } = sample;
    return {
      residual,
      expected,
      jacobian,
      calibrationJacobian,
      modelError,
      unlearned,
      sigma,
      count,
      redundancy,
      modes,
      logLikelihood,
      logEvidence: weighing.logLikelihood,
    };
  }

  /**
   * The same by least squares, in which a residual adds to its own noise. An error that readings share leaves too little
   * to judge one by while the guess is rough. Before a ping's time is known there is no residual, so the last one serves.
   */
  weighRoughly(sample: Sample, site: Site, around: Gaussian, situation: Situation, damping: number): Factor {
    const { residual, expected, jacobian, unlearned } = linearise(site.model, sample, around, situation, damping);
    const miss = awaitsPing(site.model, situation, around) ? site.miss ** 2 : damping * residual ** 2;
    const spread = varianceAlong(jacobian.slice(0, situation.blocks.curved), around.covariance);
    site.weight =
      1 / (site.model.sigmaAt(expected) ** 2 + miss + damping * spread + (situation.isSearch ? unlearned : 0));
    [site.shift, site.slopes] = [0, jacobian];
    return { residual, jacobian, logLikelihood: 0 };
  }

  /** Is done with a sample. Gives false if it says nothing: it is clutter, or far off with a value that was so before. */
  conclude(sample: Sample, site: Site, modes: Modes, isLeading: boolean): boolean {
    if (sample.candidates) {
      site.misses = site.isMissed ? site.misses + 1 : 0;
      return !site.isMissed;
    }
    if (this.isPlaceholder(sample, modes)) return false;
    site.modes = modes;
    if (!isLeading) return true;
    this.noise.learn(modes);
    if (this.noise.suspicionOf(modes) === 1) this.outliers = [sample.value, ...this.outliers].slice(0, SHORT_MEMORY);
    return true;
  }

  private isPlaceholder({ value }: Sample, modes: Modes): boolean {
    return this.outliers.includes(value) && this.noise.suspicionOf(modes) === 1;
  }
}
