import type { Tally } from './factor.js';
import type { Modes, NoiseModel, Weighing } from './noise.js';
import type { ResidualLikelihood } from './residual-factor.js';

interface Before {
  modes: Modes | undefined;
  suspicion: number;
  miss: number;
}

interface About {
  /** How many independent readings the sample is worth. */
  worth: number;
  /** The share of its readings that lay too far from the rest. */
  discarded: number;
  /** Its value has been far off before. */
  wasOutlier: boolean;
  isFresh: boolean;
}

/** The likelihood of a sample that is the target's, by the noise model. */
export class Noisy implements ResidualLikelihood {
  readonly power: number;
  readonly lastMiss: number;

  constructor(
    private readonly noise: NoiseModel,
    private readonly before: Before,
    private readonly about: About,
  ) {
    this.power = Math.min(about.worth, 1);
    this.lastMiss = before.miss;
  }

  weigh(residual: number, spread: number, sigma: number): Weighing {
    const weighing = this.noise.weigh(this.before.modes, residual, spread, Math.max(this.about.worth, 1));
    weighing.logLikelihood -= Math.log(sigma);
    return weighing;
  }

  votesOn(weighing: Weighing | undefined): Partial<Tally> {
    const { discarded, isFresh, wasOutlier } = this.about;
    const suspicion = weighing && this.noise.suspicionOf(weighing);
    const saysNothing = suspicion === undefined || (suspicion === 1 && wasOutlier);
    return {
      heard: 1,
      fresh: Number(isFresh),
      suspects: saysNothing ? this.before.suspicion : Math.max(suspicion, discarded),
    };
  }

  roughSquareOf(residual: number): number {
    return residual * residual;
  }
}
