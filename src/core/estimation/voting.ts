// Who votes on whether the readings fit the track. The integrity monitor adds the votes up.

import { type Gaussian, varianceOver } from '../math/gaussian.js';
import type { Hypothesis } from './belief.js';
import { Cadence } from './cadence.js';
import type { Tally } from './factors/factor.js';
import { quorumMargin } from './integrity.js';
import type { LearningPlan } from './plan.js';
import type { Sensors } from './sensors.js';

export interface Ballot {
  /** By how much the sensors that agree have won. There is no vote without news. */
  margin?: number;
  /** Readings still fix the position. */
  isFixed: boolean;
}

/** Every sensor's vote rides in the step's sum. */
export function networkBallot({ heard, fresh, suspects }: Tally, { fixes, isRelative }: LearningPlan): Ballot {
  const isFixed = heard > fixes - 0.5;
  // With its exponent learned, a relative signal fits most sensors of almost any other kind of reading.
  const margin = isFixed && fresh > 0.5 ? quorumMargin(heard, isRelative ? 2 * suspects : suspects, fixes) : undefined;
  return { margin, isFixed };
}

/** Of the residuals at hand, under this share may be suspect. */
const SUSPECT_SHARE = 0.25;
/** An update that leaves under this share of the variance shows that some sensor had a reading. */
const NARROWED_SHARE = 0.9;

/** In the paper's setting nothing is summed for trust, so a sensor goes by its own residuals and by the ellipse. */
export class LoneVoter {
  private readonly cadence = new Cadence();

  constructor(private readonly sensors: Sensors) {}

  /** After the review. */
  ballotOn({ histories, state }: Hypothesis, predicted: Gaussian): Ballot {
    const { all, step, variables } = this.sensors;
    const suspicions = all.flatMap((sensor) =>
      sensor.hears(step) ? sensor.channels.map((each) => histories.of(each).suspicion) : [],
    );
    const share = suspicions.reduce((a, b) => a + b, 0) / Math.max(suspicions.length, 1);
    const isNarrowed =
      varianceOver(state, variables.dimensions) < NARROWED_SHARE * varianceOver(predicted, variables.dimensions);
    if (isNarrowed || all.some(({ readings }) => readings.length > 0)) this.cadence.note(step);
    return { margin: 1 - share / SUSPECT_SHARE, isFixed: !this.cadence.isSilent(step) };
  }
}
