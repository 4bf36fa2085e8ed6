import type { Exchange } from '../consensus/exchange.js';
import {
  type Gaussian,
  mahalanobis,
  marginal,
  noInformation,
  pack,
  packedSize,
  toGaussian,
  toInformation,
  unpack,
  withPosition,
} from '../math/gaussian.js';
import { addVectors, trace, type Vector } from '../math/matrix.js';
import type { Observation } from '../models/measurement.js';
import type { Estimate, Filter, FilterContext, FilterKind } from './filter.js';
import { Probe } from './probe.js';
import { leanSources } from './sources.js';
import { Watch } from './watch.js';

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
  separates: true,
  // The rounds that averaging needs grow with the network's area.
  rounds: (sensors) => Math.min(Math.max(5, Math.ceil(sensors / 5)), 100),
  create: (context) => (context.sources > 1 ? leanSources(context) : new Lean(context)),
};

class Lean implements Filter {
  private readonly probe: Probe;
  /** Sensors that calibrate themselves notice a lost track by their doubts instead. */
  private readonly watch: Watch | undefined;
  /** The reals of a factor. The alarm comes after them. */
  private readonly size: number;
  private readonly shortLengths: number[];
  private state: Gaussian;
  /** How much the last step's readings added, as a share of what was known before. */
  private gain = 0;
  /** The part of the last correction that the motion model cannot account for. */
  private overrun: Vector | undefined;

  constructor(private readonly context: FilterContext) {
    this.probe = new Probe(context.dimensions);
    this.watch = context.learning.calibrates ? undefined : new Watch();
    this.size = packedSize(context.dimensions);
    this.shortLengths = [0, this.size];
    this.state = context.prior;
  }

  *step(observation: Observation, step: number): Exchange<Estimate> {
    const { dimensions, motion, network, random } = this.context;
    const predictedState = stretched(motion.predict(this.state, random), this.overrun);
    const predicted = marginal(predictedState, dimensions);
    const values = this.message(observation, predicted);
    const summand = {
      phase: 'fusion',
      values,
      shortLengths: this.shortLengths,
      common: pack(toInformation(predicted)),
    };
    const sum = yield* network.sum(summand, Math.min(1 + 2 * network.around.lossRate, MOST_EFFORT));
    if (this.watch?.callsForSearch(sum[this.size], network.size)) network.call(step);

    const posterior = toGaussian(unpack(sum, dimensions));
    this.gain = trace(predicted.covariance) / trace(posterior.covariance) - 1;
    // A state with a velocity carries a correction forward by itself.
    this.overrun = motion.restVariances.length === 0 ? overrunOf(predicted, posterior.mean) : undefined;
    this.state = withPosition(predictedState, posterior);
    return { state: this.state };
  }

  restart(state: Gaussian, searched: boolean): void {
    this.state = state;
    if (!searched) return;
    this.gain = 0;
    this.overrun = undefined;
    this.watch?.noteSearch();
  }

  /** This sensor's factor, or zeros if it has little to add, and then its alarm. */
  private message(observation: Observation, predicted: Gaussian): Float64Array {
    const { probe, watch } = this;
    const { dimensions, field, measurement, network } = this.context;
    const { information, strength, shift, best } = probe.lookAround(measurement, observation, predicted);
    if (observation.readings.length > 0) watch?.compare(best, probe.best(measurement, observation, field));
    const quiet = Math.max(strength, (shift * shift) / 4) < (QUIET_SHARE * this.gain) / network.size;
    const values = pack(quiet ? noInformation(dimensions) : information, 1);
    values[this.size] = watch?.alarm ?? 0;
    return values;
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
