// One series of a sensor's values: one component of its readings, or its differences against one reference.

import type { Gaussian } from '../math/gaussian.js';
import type { Detector } from '../models/measurement.js';
import { Cadence } from './cadence.js';
import { ResidualWindow } from './calibration/residual-window.js';
import { Association } from './factors/association.js';
import { type Factor, type Influence, type Scan, voteOf } from './factors/factor.js';
import { type Modes, NoiseModel } from './factors/noise.js';
import { Noisy } from './factors/noisy.js';
import { NUISANCES } from './factors/nuisance.js';
import type { TaggedReading } from './factors/reading.js';
import { Residual } from './factors/residual.js';
import { type Judgement, ResidualFactor, type ResidualLikelihood } from './factors/residual-factor.js';
import { candidatesOf, type Sample, type Stamp, sampleOf } from './factors/sample.js';
import type { SensorModel } from './sensor-model.js';

/** So many of the latest values that were far off are kept, since a device may write one for "no reading". */
const KEPT_OUTLIERS = 10;

/** How a channel's samples have fitted one hypothesis so far. Only a review changes it. */
export class History {
  modes: Modes | undefined;
  suspicion = 0;
  /** The last residual, if that was suspect. */
  miss = 0;
  /** Among clutter: the steps in a row in which no reading was the target's. */
  misses = 0;
  readonly window = new ResidualWindow();
}

/** What a review makes of a sample. */
export interface Review extends Pick<Judgement, 'residual' | 'sigma'> {
  suspicion: number;
  /** The sample's value, if it was far off. */
  outlier?: number;
}

/** Samples of which each is the target's, with noise. */
export class Channel {
  readonly noise: NoiseModel;
  readonly cadence = new Cadence();
  sample: Sample | undefined;
  private outliers: number[] = [];

  /** `isCommon` is for a channel that every sensor holds. */
  constructor(
    readonly model: SensorModel,
    heldOutliers: number | undefined,
    readonly component = 0,
    private readonly isCommon = false,
  ) {
    this.noise = new NoiseModel(model.isDelayed, heldOutliers);
  }

  read(readings: readonly TaggedReading[], { step, scan, position, time }: Stamp): void {
    this.sample = this.sampleFrom(readings, { step, scan, position, time, component: this.component });
    this.cadence.note(step);
  }

  /** A search takes earlier samples too, so that sensors may take turns, unless their nuisance variable has changed since. */
  sampleFor({ step, index, isSearch }: Scan): Sample | undefined {
    const { cadence, model, sample } = this;
    const isFresh = sample?.step === step && sample.scan === index;
    const isKept = isSearch && (!model.label || NUISANCES[model.label].persists) && !cadence.isSilent(step);
    return isFresh || isKept ? sample : undefined;
  }

  /** Between two samples it has no factor, and its last vote stands. */
  factorFor(model: SensorModel, history: History, scan: Scan): Factor | undefined {
    const sample = this.sampleFor(scan);
    if (sample) return this.factorOf(sample, model, history, scan);
    return scan.isSearch || this.cadence.isSilent(scan.step)
      ? undefined
      : voteOf({ heard: 1, suspects: history.suspicion });
  }

  /** Holds the sample against a hypothesis's posterior, and is done with it. Only the lead teaches the noise model. */
  review(model: SensorModel, history: History, scan: Scan, fit: Fitted, isLeading: boolean): Review | undefined {
    const sample = this.sampleFor(scan);
    const factor = sample && this.factorOf(sample, model, history, scan);
    if (!factor?.canJudge(fit.posterior)) return undefined;
    return this.conclude(factor.judge(fit.posterior, 0, fit.influences?.get(this)), history, fit.posterior, isLeading);
  }

  factorOf(sample: Sample, model: SensorModel, history: History, scan: Scan): ResidualFactor {
    const likelihood = this.likelihoodOf(sample, model, history, scan);
    return new ResidualFactor(this, new Residual(model, sample, scan), likelihood, this.isCommon);
  }

  protected sampleFrom(readings: readonly TaggedReading[], stamp: Stamp): Sample {
    return sampleOf(readings, stamp, this.model, this.sample);
  }

  protected likelihoodOf(sample: Sample, model: SensorModel, history: History, scan: Scan): ResidualLikelihood {
    const worth = model.worthOf(
      sample.count,
      scan.isSearch ? Number.POSITIVE_INFINITY : this.cadence.usualGap * scan.stepSeconds,
    );
    const wasOutlier = this.outliers.includes(sample.value);
    return new Noisy(this.noise, history, { worth, wasOutlier, discarded: sample.discarded, isFresh: !this.isCommon });
  }

  protected conclude(
    judgement: Judgement,
    history: History,
    _region: Gaussian,
    isLeading: boolean,
  ): Review | undefined {
    const { residual, sigma, weighing } = judgement;
    const { value, count, discarded } = this.sample as Sample;
    const suspicion = this.noise.suspicionOf(weighing);
    const outlier = suspicion === 1 ? value : undefined;
    // A value that is far off, and was so before, may stand for "no reading". It says nothing, not even of the sensor.
    if (outlier === undefined || !this.outliers.includes(value)) {
      [history.modes, history.suspicion] = [weighing.modes, Math.max(suspicion, discarded)];
      if (this.model.learned) history.window.add(judgement, count, this.model.learned);
      if (isLeading) this.noise.learn(weighing.modes);
      if (isLeading && outlier !== undefined) this.outliers = [value, ...this.outliers].slice(0, KEPT_OUTLIERS);
    }
    history.miss = history.suspicion > 0 ? residual : 0;
    return { residual, sigma, suspicion: history.suspicion, outlier };
  }
}

/** The outcome of an update, against which samples are reviewed. */
export interface Fitted {
  posterior: Gaussian;
  influences?: ReadonlyMap<object, Influence>;
}

/** Samples of which at most one value is the target's. */
export class ClutteredChannel extends Channel {
  constructor(
    model: SensorModel,
    private readonly detector: Detector,
  ) {
    super(model, 0);
  }

  protected override sampleFrom(readings: readonly TaggedReading[], stamp: Stamp): Sample {
    return candidatesOf(readings, stamp);
  }

  protected override likelihoodOf(sample: Sample, model: SensorModel, history: History, scan: Scan): Association {
    // A place that a search proposes has no record that could explain a miss.
    return new Association(sample, model, this.detector, scan.isSearch ? undefined : history.misses);
  }

  protected override conclude(judgement: Judgement, history: History, region: Gaussian): Review | undefined {
    const { sigma, weighing } = judgement;
    const association = new Association(this.sample as Sample, this.model, this.detector, history.misses);
    const isMissed = Association.isMissed(weighing);
    history.suspicion = association.suspicionOf(weighing, region);
    history.misses = isMissed ? history.misses + 1 : 0;
    const residual = judgement.residual - (isMissed ? 0 : weighing.shift * sigma);
    if (!isMissed && this.model.learned) history.window.add({ ...judgement, residual }, 1, this.model.learned);
    return isMissed && history.suspicion === 0 ? undefined : { residual, sigma, suspicion: history.suspicion };
  }
}
