import type { Gaussian } from '../math/gaussian.js';
import { dot, type Vector } from '../math/matrix.js';
import { clamp, quantile } from '../math/recent.js';
import type { Measurement, ModelParameters, Observation, ScalarModel, Unknown } from '../models/measurement.js';
import { ScalarMeasurement, trustIn } from '../models/scalar-measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import type { Audit } from './audit.js';
import { Calibration, type Tangent, varianceAlong } from './calibration.js';
import { Doubt } from './doubt.js';
import { Noise } from './noise.js';
import { OwnOffset } from './own-offset.js';
import { Placeholders } from './placeholders.js';
import { ignoranceOf, type LearningPlan } from './plan.js';
import { Repeats } from './repeats.js';
import { Stretch } from './stretch.js';

/** A sensor with a built-in model, as it was briefed. */
export interface Pupil {
  index: number;
  model: string;
  parameters: ModelParameters;
  position: Vector;
  sources: number;
  /** The keys among them that nobody set. */
  learned: readonly string[];
}

/** A reading this far from the network's answer is wild, whether or not the model expects any. */
const WILD_DEVIATIONS = 4;
/** With less trust than this in all, a step's readings are left out. */
const LEAST_TRUST = 1e-3;
/** Where its own reading all but decides the answer, a sensor's residual says nothing of its noise. */
const MOST_LEVERAGE = 0.75;
/** No filter is exact, so a residual is allowed this share of the answer's own variance even then. */
const FILTER_ERROR = 0.3;

/** One step's readings, as the filter was given them. */
interface Screened {
  values: number[];
  raw: number[];
  position: Vector;
  /** One over the variance that the filter was told. */
  weight: number;
  /** The variance that is not noise: of what is still to be learned, and of the target's motion within the step. */
  unsure: number;
}

/** One sensor's part in learning. It screens readings for the filter, and then holds them against the answer. */
export class Learner {
  readonly model: ScalarModel;
  readonly noise: Noise;
  readonly offset: OwnOffset;
  readonly doubt = new Doubt();
  readonly stretch = new Stretch();
  /** What the filter weighs this step's reading by. */
  measurement: Measurement;
  calibration: Calibration;
  /** Its latest readings that were no placeholders, for a search. */
  latest: { values: number[]; position: Vector; step: number; untimely: number } | undefined;
  private readonly placeholders = new Placeholders();
  private readonly repeats = new Repeats();
  private readonly unknowns: Array<Unknown | undefined>;
  /** What one spread of each tilt adds to its offset. */
  private readonly tilt: Vector;
  private common: Gaussian;
  private screened: Screened | undefined;
  private hasNews = false;

  constructor(
    readonly pupil: Pupil,
    private readonly plan: LearningPlan,
    private readonly offsets: Map<number, OwnOffset>,
    private readonly warn: (message: string) => void,
  ) {
    const { model, parameters, learned } = pupil;
    const held = (key: string): number | undefined => (learned.includes(key) ? undefined : parameters[key]);
    this.model = MEASUREMENTS[model];
    this.unknowns = plan.common.map((unknown) =>
      learned.includes(unknown.key) && (this.isOfTheModel || unknown.key === 'height') ? unknown : undefined,
    );
    this.noise = new Noise(this.model, plan.fieldMetres, { sigma: held('sigma'), outliers: held('outliers') });
    const [offset] = this.model.unknowns;
    const spread = this.isOfTheModel ? this.model.ownSpread : offset.spread;
    this.offset = offsets.get(pupil.index)?.copy() ?? new OwnOffset(learned.includes(offset.key) ? spread : 0);
    const tilts = this.isOfTheModel && learned.includes(offset.key);
    this.tilt = pupil.position
      .slice(0, plan.tilts)
      .map((metres) => (tilts ? (plan.tiltSpread * metres) / plan.fieldMetres : 0));
    this.common = ignoranceOf(plan);
    this.calibration = this.calibrationAt(this.common.mean);
    this.measurement = this.calibration.measurement;
  }

  /** Whether it has the scenario's model, and so shares its parameters and its noise with the others. */
  get isOfTheModel(): boolean {
    return this.pupil.model === this.plan.model;
  }

  calibrationAt(common: Vector): Calibration {
    return new Calibration(
      this.model,
      this.pupil.parameters,
      this.unknowns,
      this.tilt,
      common,
      this.offset.value,
      this.pupil.sources,
    );
  }

  /** Takes what the network now knows of the common parameters. */
  adopt(common: Gaussian): void {
    this.common = common;
    this.calibration = this.calibrationAt(common.mean);
    this.hasNews = true;
    const { offset, offsets, pupil } = this;
    if (offset.variance <= (offsets.get(pupil.index)?.variance ?? Number.POSITIVE_INFINITY))
      offsets.set(pupil.index, offset);
  }

  /** The variance that a reading has from all that is still to be learned. */
  unlearned({ common, own }: Pick<Tangent, 'common' | 'own'>): number {
    return varianceAlong(common, this.common.covariance) + own * own * this.offset.variance;
  }

  /** What the filter is to see: one reading, moved to the step's middle, with a noise that fits how far it is trusted. */
  screen(observation: Observation, predicted: Gaussian, dimensions: number, step: number): Observation {
    const { readings, position, delays } = observation;
    const { calibration, noise, plan } = this;
    this.screened = undefined;
    if (readings.length === 0) return observation;
    const tangent = calibration.tangentAt(predicted.mean.slice(0, dimensions), position);
    const { slope } = tangent;
    const hasVelocity = predicted.mean.length >= 2 * dimensions;
    const rate = hasVelocity && delays ? dot(slope, predicted.mean.slice(dimensions)) : 0;

    const [values, raw]: number[][] = [[], []];
    let delay = 0;
    for (const [i, [value]] of readings.entries()) {
      if (plan.calibrates && this.placeholders.leavesOut(value)) continue;
      raw.push(value);
      // Time stamps are themselves late and uneven, so a move that is small against the noise is mostly left alone.
      const move = rate * (delays?.[i] ?? 0);
      values.push(value - move / (1 + (noise.sigma / (move || 1)) ** 2));
      delay += delays?.[i] ?? 0;
    }
    if (values.length === 0) return { position, readings: [] };
    noise.meet(values[0]);
    const unsureRate = hasVelocity ? varianceAlong(slope, predicted.covariance, dimensions) : 0;
    const untimely = unsureRate * (delay / values.length) ** 2;
    const unsure = this.unlearned(tangent) + untimely;
    this.latest = { values, position, step, untimely };
    const { sigma, outliers } = noise;
    this.screened = { values, raw, position, weight: values.length / (sigma * sigma), unsure };
    if (!plan.calibrates) return observation;

    const { inflation } = this.doubt;
    const expected = sigma * sigma + unsure + varianceAlong(slope, predicted.covariance);
    let [trust, residual] = [0, 0];
    for (const value of values) {
      const own = calibration.measurement.residual(value, tangent.value);
      const share = trustIn(own, expected, Math.sqrt(expected), outliers);
      trust += share;
      residual += share * own;
    }
    if (this.doubt.isFrozen) trust = 0;
    const variance = ((sigma * sigma + unsure * values.length) * inflation) / trust;
    this.screened.weight = trust < LEAST_TRUST ? 0 : 1 / variance;
    if (trust < LEAST_TRUST) return { position, readings: [] };
    const parameters = { ...calibration.parameters, sigma: Math.sqrt(variance), outliers: 0 };
    this.measurement = new ScalarMeasurement(this.model, parameters);
    return { position, readings: [[tangent.value + residual / trust]] };
  }

  /** Holds this step's readings against the network's answer. After a search, the filter had no part in that. */
  review(answer: Gaussian, searched: boolean): Audit {
    const { noise, doubt, screened, placeholders } = this;
    const audit: Audit = { sensor: this.pupil.index, sigma: noise.sigma, disagrees: doubt.disagrees, wild: 0 };
    if (screened) {
      const { values, raw, position } = screened;
      const { sigma } = noise;
      const tangent = this.calibration.tangentAt(answer.mean, position);
      const unsure = searched ? this.unlearned(tangent) : screened.unsure;
      const answerVariance = varianceAlong(tangent.slope, answer.covariance);
      const single = Math.sqrt(sigma * sigma + unsure + answerVariance);
      const residuals = values.map((value) => this.calibration.measurement.residual(value, tangent.value));
      const isWild = residuals.map((residual) => Math.abs(residual) > WILD_DEVIATIONS * single);
      for (const [i, value] of raw.entries()) {
        if (!doubt.discounts) noise.addTrust(isWild[i] ? 0 : 1);
        if (placeholders.note(value, isWild[i])) this.warn(`the value ${value} stands for no reading: it is left out`);
      }
      const sound = residuals.filter((_, i) => !isWild[i]);
      const used = sound.length > 0 ? sound : residuals;
      const residual = used.reduce((a, b) => a + b) / used.length;

      // Its own reading pulled the answer towards itself by this share, which shrinks the residual.
      const pull = searched ? 0 : screened.weight * answerVariance;
      const rest = 1 - Math.min(pull, 1);
      const variance = rest * rest * ((sigma * sigma) / used.length + unsure) + rest * answerVariance;
      const deviation = Math.sqrt(Math.max(variance, FILTER_ERROR * clamp(pull, 1, 3) * answerVariance));
      // Noise that was learned in one spot says little of the errors that the next spot holds.
      const unmet = this.pupil.learned.includes('sigma') ? tangent.own * this.model.ownSpread : 0;
      const leeway = rest * Math.hypot(unmet, sigma * Math.sqrt(Math.min(noise.lastingShare, 1)));
      doubt.weigh(
        residual / Math.hypot(deviation, leeway),
        this.repeats.weigh(raw[raw.length - 1], tangent.value, sigma),
      );
      // A set sigma may be far off, and with it the expected deviation.
      const scaled = this.pupil.learned.includes('sigma')
        ? (residual / deviation) * sigma
        : residual * Math.sqrt(used.length / rest);
      if (pull < MOST_LEVERAGE) noise.add(scaled);
      if (this.plan.calibrates) this.stretch.add(residual, used.length, this.latest?.untimely ?? 0, tangent);
      if (doubt.disagrees !== audit.disagrees) this.warn(this.verdict());
      audit.disagrees = doubt.disagrees;
      audit.residual = residual;
      audit.wild = 1 - sound.length / residuals.length;
    }
    if (placeholders.found.size > 0) audit.placeholders = [...placeholders.found];
    if (this.hasNews) {
      const all: ModelParameters = { ...this.calibration.parameters, sigma: noise.sigma, outliers: noise.outliers };
      audit.learned = Object.fromEntries(this.pupil.learned.map((key) => [key, all[key]]));
      audit.scatter = noise.pooled;
      this.hasNews = false;
    }
    return audit;
  }

  /** The network has found the target here, so the residuals against the old track count for nothing. */
  startAfresh(position: Vector): void {
    const { calibration, latest, noise } = this;
    this.stretch.take(0);
    if (!latest) return;
    const tangent = calibration.tangentAt(position, latest.position);
    const residual = calibration.measurement.residual(quantile(latest.values, 0.5), tangent.value);
    const sigma = this.pupil.learned.includes('sigma') ? Math.max(noise.sigma, noise.usual / 2) : noise.sigma;
    this.doubt.startFrom(
      residual / Math.sqrt(sigma * sigma + tangent.own ** 2 * this.offset.variance + latest.untimely),
    );
  }

  private verdict(): string {
    if (!this.doubt.disagrees) return "my readings agree with the network's answer again";
    return `my readings disagree with the network's answer${this.plan.calibrates ? ', so I discount them' : ''}`;
  }
}
