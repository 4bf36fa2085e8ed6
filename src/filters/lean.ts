import type { Exchange } from '../consensus/exchange.js';
import {
  addInformation,
  type Gaussian,
  marginal,
  noInformation,
  pack,
  packedSize,
  toGaussian,
  toInformation,
  unpack,
  withPosition,
  withRest,
} from '../math/gaussian.js';
import { trace } from '../math/matrix.js';
import type { Observation } from '../models/measurement.js';
import type { Estimate, Filter, FilterContext, FilterKind } from './filter.js';
import { type Finding, Probe } from './probe.js';
import { Watch } from './watch.js';

/** The prediction is probed this much wider in variance, and wider again while the likelihood lies at its edge. */
const WIDENINGS = [3, 9, 27];
const EDGE_DEVIATIONS = 1.5;
/** A sensor keeps quiet if it has less to say than this share of what the average sensor said last time. */
const QUIET_SHARE = 0.25;
const SEARCH_PASSES = 5;
const SEARCH_EFFORT = 3;
/** A prior with this share of the field's variance is too wide for one look. */
const WIDE_SHARE = 0.02;
/** Observed loss is answered with more rounds, up to this factor. */
const MOST_EFFORT = 1.45;

/** Our own filter, not the paper's: each sensor sums up its likelihood as a Gaussian factor. See docs/lean.md. */
export const lean: FilterKind = {
  needs: { sums: true },
  rounds: 5,
  create: (context) => new Lean(context),
};

class Lean implements Filter {
  private readonly probe: Probe;
  private readonly watch: Watch;
  private readonly size: number;
  private readonly shortLengths: number[];
  private state: Gaussian;
  /** How much the last step's readings added, as a share of what was known before. */
  private gain = 0;

  constructor(private readonly context: FilterContext) {
    this.probe = new Probe(context.dimensions);
    this.watch = new Watch();
    this.size = packedSize(context.dimensions);
    this.shortLengths = [0, this.size];
    this.state = context.prior;
  }

  *step(observation: Observation, step: number): Exchange<Estimate> {
    const { dimensions, field, measurement, motion, network, random } = this.context;
    const predictedState = motion.predict(this.state, random);
    const predicted = marginal(predictedState, dimensions);
    if (step === 1 && trace(predicted.covariance) > WIDE_SHARE * trace(field.covariance)) {
      return yield* this.search(predictedState, observation);
    }

    const finding = this.look(observation, predicted);
    if (observation.readings.length > 0)
      this.watch.compare(finding.best, this.probe.best(measurement, observation, field));
    const quiet =
      Math.max(finding.strength, (finding.shift * finding.shift) / 4) < (QUIET_SHARE * this.gain) / network.size;
    const values = pack(quiet ? noInformation(dimensions) : finding.information, 1);
    values[this.size] = this.watch.alarm;

    const summand = {
      phase: 'fusion',
      values,
      shortLengths: this.shortLengths,
      common: pack(toInformation(predicted)),
    };
    const sum = yield* network.sum(summand, Math.min(1 + 2 * network.lossRate, MOST_EFFORT));
    if (this.watch.callsForSearch(sum[this.size], network.size)) {
      this.context.warn('the target is lost: searching the whole field');
      return yield* this.search(withRest(field, motion.restVariances), observation);
    }

    const posterior = toGaussian(unpack(sum, dimensions));
    this.gain = trace(predicted.covariance) / trace(posterior.covariance) - 1;
    this.state = withPosition(predictedState, posterior);
    return { state: this.state };
  }

  /** Narrows a wide prior down within one step: each pass probes the same readings over what the last one found. */
  private *search(wide: Gaussian, observation: Observation): Exchange<Estimate> {
    const { dimensions, network } = this.context;
    let found = marginal(wide, dimensions);
    const prior = toInformation(found);
    for (let pass = 0; pass < SEARCH_PASSES; pass++) {
      const values = pack(this.look(observation, found).information);
      const sum = yield* network.sum({ phase: 'search', values }, SEARCH_EFFORT);
      found = toGaussian(addInformation(prior, unpack(sum, dimensions)));
    }
    this.gain = 0;
    this.state = withPosition(wide, found);
    return { state: this.state };
  }

  private look(observation: Observation, region: Gaussian): Finding {
    const { measurement } = this.context;
    const first = this.probe.look(measurement, observation, region, WIDENINGS[0]);
    let finding = first;
    for (let i = 1; i < WIDENINGS.length && finding.shift > EDGE_DEVIATIONS; i++) {
      finding = { ...this.probe.look(measurement, observation, region, WIDENINGS[i]), best: first.best };
    }
    return finding;
  }
}
