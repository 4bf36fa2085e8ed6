import type { Exchange } from '../consensus/exchange.js';
import { MOST_HYPOTHESES } from '../estimation/belief.js';
import { MomentMatcher } from '../estimation/moment-matching.js';
import { GATE } from '../estimation/scales.js';
import { update } from '../estimation/update.js';
import { type Gaussian, mahalanobis, marginal, pack, withPosition } from '../math/gaussian.js';
import { addVectors, trace, type Vector } from '../math/matrix.js';
import type { Observation } from '../models/measurement.js';
import type { Estimate, Filter, FilterContext, FilterKind } from './filter.js';

/** A sensor keeps quiet if it has less to say than this share of what the average sensor said last time. */
const QUIET_SHARE = 0.25;
/** A correction longer than this, in squared deviations of the prediction, shows that the motion model is too slow. */
const USUAL_CORRECTION = 0.5;
/** Observed loss is answered with more rounds, up to this factor. */
const MOST_EFFORT = 1.45;

/** Our own filter, not the paper's: each sensor sums up its likelihood as a Gaussian factor. See docs/lean.md. */
export const lean: FilterKind = {
  needs: { sums: true },
  method: 'auto',
  learns: true,
  isGaussian: true,
  separates: true,
  // The rounds that averaging needs grow with the network's area.
  rounds: (sensors) => Math.min(Math.max(5, Math.ceil(sensors / 5)), 100),
  create: (context) => new Lean(context),
};

/** For one target, and a model that is held. It needs no more of that model than its likelihood. */
class Lean implements Filter {
  private state: Gaussian;
  /** How much the last step's readings added, as a share of what was known before. */
  private gain = 0;
  /** The part of the last correction that the motion model cannot account for. */
  private overrun: Vector | undefined;

  constructor(private readonly context: FilterContext) {
    this.state = context.prior;
  }

  *step(observation: Observation, _step: number, suspicion = 0): Exchange<Estimate> {
    const { dimensions, field, measurement, motion, network, random } = this.context;
    const predictedState = stretched(motion.predict(this.state, random), this.overrun);
    const predicted = marginal(predictedState, dimensions);
    const matcher = MomentMatcher.of(dimensions);
    const { information, strength, shift, best } = matcher.lookAround(measurement, observation, predicted);
    const isQuiet = Math.max(strength, (shift * shift) / 4) < (QUIET_SHARE * this.gain) / network.size;
    // With no residual to go by, a reading is suspect if some other place in the field explains it far better.
    const isSurprised = !measurement.additive && matcher.best(measurement, observation, field) > best + GATE / 2;
    const [{ posterior, suspects }] = yield* update(network, {
      phase: 'fusion',
      priors: [predicted],
      slots: MOST_HYPOTHESES,
      isLinear: true,
      effort: Math.min(1 + 2 * network.around.lossRate, MOST_EFFORT),
      addFactor(_hypothesis, _around, _damping, into) {
        if (!isQuiet) into.set(pack(information));
        return { heard: 0, suspects: Number(isSurprised || suspicion >= 1), score: 0 };
      },
    });
    this.gain = trace(predicted.covariance) / trace(posterior.covariance) - 1;
    // A state with a velocity carries a correction forward by itself.
    this.overrun = motion.restVariances.length === 0 ? overrunOf(predicted, posterior.mean) : undefined;
    this.state = withPosition(predictedState, posterior);
    return { state: this.state, suspects };
  }

  restart(state: Gaussian, searched: boolean): void {
    this.state = state;
    if (!searched) return;
    this.gain = 0;
    this.overrun = undefined;
  }
}

function overrunOf(predicted: Gaussian, found: Vector): Vector | undefined {
  const excess = 1 - USUAL_CORRECTION / mahalanobis(predicted, found);
  return excess > 0 ? addVectors(found, predicted.mean, -1).map((value) => value * Math.sqrt(excess)) : undefined;
}

/** A state whose position is less certain along one direction. */
function stretched(state: Gaussian, along: Vector | undefined): Gaussian {
  if (!along) return state;
  const covariance = state.covariance.map((row, i) => row.map((value, j) => value + (along[i] ?? 0) * (along[j] ?? 0)));
  return { mean: state.mean, covariance };
}
