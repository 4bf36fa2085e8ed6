import { type Gaussian, type Information, varianceAlong } from '../../math/gaussian.js';
import { dot } from '../../math/matrix.js';
import { type Points, pointAt } from '../../math/points.js';
import type { Factor, Influence, Site, Tally } from './factor.js';
import type { Weighing } from './noise.js';
import type { LinearResidual, Residual } from './residual.js';
import { tiltedSite, type WeakResidual } from './tilted.js';

/** Guards a division: a factor that was lost on the way can seem to hold more than all the information. */
const LEAST_REDUNDANCY = 1e-3;
/** As shares of the noise's variance: the least curvature that matters, and the most that a weak factor varies over a region. */
const LEAST_CURVATURE = 0.001;
const MOST_SPREAD = 4;

/** How likely a residual is: by the noise of a reading, by the odds among clutter, or by the chance of a silence. */
export interface ResidualLikelihood {
  /** The residual and the `spread`, which is the variance that is not noise, are in sigmas. */
  weigh(residual: number, spread: number, sigma: number, region: Gaussian): Weighing;
  /** What the sensor then says of the track. With no weighing, it says what it said last. */
  votesOn(weighing: Weighing | undefined, region: Gaussian): Partial<Tally>;
  /** The square by which a rough guess is forgiven. */
  roughSquareOf(residual: number, innovation: number): number;
  /** The likelihood is raised to this power, where samples come faster than their errors change. */
  readonly power: number;
  /** Its last residual, if that was suspect. */
  readonly lastMiss: number;
}

/** A residual that has been held against the cavity distribution. */
export interface Judgement extends LinearResidual {
  sigma: number;
  /** The share of the sample's error that the answer has not absorbed. */
  redundancy: number;
  /** The residual against the cavity, and the variance that the model adds to it, which costs no weight. */
  innovation: number;
  modelVariance: number;
  weighing: Weighing;
}

/** A factor that depends on the variables through one residual. */
export class ResidualFactor implements Factor {
  constructor(
    readonly source: object,
    private readonly residual: Residual,
    private readonly likelihood: ResidualLikelihood,
    readonly isCommon = false,
  ) {}

  /** Whether the region says enough for a residual to mean anything. */
  canJudge(region: Gaussian): boolean {
    const { nuisance, scan } = this.residual;
    return !nuisance || !scan.variables.isDiffuse(region, nuisance.at);
  }

  /** Weighs the residual against what the prior and the other sensors say. */
  judge(region: Gaussian, damping: number, { leverage, shift }: Influence = { leverage: 0, shift: 0 }): Judgement {
    const { model, nuisance, scan } = this.residual;
    // Curvature would keep a wide guess wide, so the last passes of a search leave it out. A nuisance variable takes it up.
    const linear = this.residual.linearOver(region, (scan.isSearch && damping === 0) || nuisance !== undefined);
    const { residual, expected, jacobian, calibrationJacobian, modelError, unlearned } = linear;
    const sigma = model.sigmaAt(expected);
    const spread = varianceAlong(jacobian, region.covariance);
    const redundancy = Math.max(1 - leverage, LEAST_REDUNDANCY);
    const innovation = residual + (leverage * (residual - shift)) / redundancy;
    const steady = scan.isSearch ? 0 : this.steadyErrorOf(linear, sigma);
    const modelVariance = spread / redundancy + this.freeShare * steady;
    const rough = damping * (this.likelihood.roughSquareOf(residual, innovation) + spread);
    const blur = modelError + (scan.isSearch ? unlearned : 0) + (1 - this.freeShare) * steady + rough;
    const weighing = this.likelihood.weigh(innovation / sigma, (modelVariance + blur) / sigma ** 2, sigma, region);
    return {
      residual,
      expected,
      jacobian,
      calibrationJacobian,
      modelError,
      unlearned,
      sigma,
      redundancy,
      innovation,
      modelVariance,
      weighing,
    };
  }

  siteOver(region: Gaussian, damping: number, influence?: Influence): Site {
    const { likelihood } = this;
    if (this.residual.nuisance && (damping > 0 || !this.canJudge(region)))
      return this.leastSquaresSite(region, damping);
    const judgement = this.judge(region, damping, influence);
    const { residual, jacobian, sigma, innovation, modelVariance, weighing } = judgement;
    const precision = weighing.precision / sigma ** 2;
    const noiseShare = Math.max(1 - precision * modelVariance, Number.EPSILON);
    const [weight, shift] = [precision / noiseShare, weighing.shift * sigma];
    // The Gaussian's peak is as high as makes it agree with the real likelihood on the innovation.
    const peak = weighing.logLikelihood - Math.log(noiseShare) / 2 + (precision * (innovation - shift) ** 2) / 2;
    const site: Site = likelihood.votesOn(weighing, region);
    site.score = likelihood.power * (peak - (weight * (residual - shift) ** 2) / 2);
    site.equation = {
      slopes: jacobian,
      value: residual - shift + dot(jacobian, region.mean),
      weight: likelihood.power * weight,
      shift,
    };
    if (!influence && damping === 0 && this.isWeakAndCurved(judgement, region))
      site.information = this.tiltedOver(region, judgement);
    return site;
  }

  /** A few points can then resolve it, and a straight line cannot. */
  private isWeakAndCurved({ jacobian, modelError, sigma }: Judgement, region: Gaussian): boolean {
    const { nuisance, sample, scan } = this.residual;
    const { dimensions, driftAt } = scan.variables;
    if (nuisance || driftAt > dimensions || sample.candidates || dimensions > 3) return false;
    const spread = varianceAlong(jacobian.slice(0, dimensions), region.covariance);
    return modelError > LEAST_CURVATURE * sigma ** 2 && spread + modelError < MOST_SPREAD * sigma ** 2;
  }

  private tiltedOver(region: Gaussian, judgement: Judgement): Information {
    const { likelihood, residual } = this;
    const { jacobian, sigma } = judgement;
    const steady = this.steadyErrorOf(judgement, sigma) / sigma ** 2;
    const weak: WeakResidual = {
      at: (values) => residual.at(values) / sigma,
      slopes: jacobian.map((slope) => slope / sigma),
      weigh: (value, spread) => likelihood.weigh(value, spread + steady, sigma, region),
    };
    return tiltedSite(weak, region, residual.scan.variables.dimensions, this.powerFor(steady), residual.scan.sensors);
  }

  addLogLikelihood(into: Float64Array, points: Points, region: Gaussian): void {
    if (!this.canJudge(region)) return;
    const { likelihood, residual } = this;
    const linear = residual.linearOver(region, true);
    const sigma = residual.model.sigmaAt(linear.expected);
    const [steady, blur] = [this.steadyErrorOf(linear, sigma), linear.modelError].map((part) => part / sigma ** 2);
    const power = this.powerFor(steady, blur);
    for (let j = 0; j < into.length; j++)
      into[j] +=
        power * likelihood.weigh(residual.at(pointAt(points, j)) / sigma, steady + blur, sigma, region).logLikelihood;
  }

  /** A steady error widens the density, and this power gives the weight back. Both errors are shares of the noise's variance. */
  private powerFor(steady: number, blur = 0): number {
    return (this.likelihood.power * (1 + steady + blur)) / (1 + (1 - this.freeShare) * steady + blur);
  }

  /** The share of a steady error that costs no weight. Shadowing changes with the place, so none of it is steady for long. */
  private get freeShare(): number {
    return this.residual.model.learned?.kind.shadowing ? 0 : 1;
  }

  /** What is not yet learned, and a Gauss–Markov bias, explain part of a residual. They are the same in each step, so they cost no weight. */
  private steadyErrorOf({ calibrationJacobian, unlearned }: LinearResidual, sigma: number): number {
    const { learned } = this.residual.model;
    if (!learned) return 0;
    // No more is allowed for than the noise's variance, or that of a sensor's usual offset.
    const most = Math.max(sigma * sigma, calibrationJacobian[learned.offsetAt] ** 2);
    return unlearned + Math.min(learned.noise.correlated * sigma * sigma, most);
  }

  /**
   * A nuisance variable leaves too little to judge one reading by while the guess is rough. So this is plain least squares,
   * in which a residual adds to its own noise. While that variable is diffuse there is no residual, and the last one serves.
   */
  private leastSquaresSite(region: Gaussian, damping: number): Site {
    const { model, scan } = this.residual;
    const { residual, expected, jacobian, unlearned } = this.residual.linearOver(region, true);
    const miss = this.canJudge(region) ? damping * residual ** 2 : this.likelihood.lastMiss ** 2;
    const spread = varianceAlong(jacobian.slice(0, scan.variables.nonlinear), region.covariance);
    const variance = model.sigmaAt(expected) ** 2 + miss + damping * spread + (scan.isSearch ? unlearned : 0);
    const equation = { slopes: jacobian, value: residual + dot(jacobian, region.mean), weight: 1 / variance, shift: 0 };
    return { equation, ...this.likelihood.votesOn(undefined, region) };
  }
}
