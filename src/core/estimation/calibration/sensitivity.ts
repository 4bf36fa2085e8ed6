// Learns whether the receivers drop weak signals, under which strength, and how often they report a strong one.

import type { Exchange } from '../../consensus/exchange.js';
import type { Gaussian } from '../../math/gaussian.js';
import { Recent } from '../../math/recent.js';
import type { Observation } from '../../models/measurement.js';
import type { AllReduce } from '../all-reduce.js';
import type { Channel, Review } from '../channel.js';
import type { Factor, Scan } from '../factors/factor.js';
import { Residual } from '../factors/residual.js';
import { ResidualFactor } from '../factors/residual-factor.js';
import { sampleAt } from '../factors/sample.js';
import { audibility, Silence } from '../factors/silence.js';
import type { LearnedModel } from './learned-model.js';

/** A receiver remembers this many readings, and its reception over this many steps. */
const MEMORY = 200;
/** Readings within this many decibels of the weakest lie at the edge. */
const EDGE_DECIBELS = 2;
/** The tail of the noise puts few readings there. If this share is, by more than chance, then weaker ones are being dropped. */
const EDGE_SHARE = 0.09;
/** Receivers that miss under this share of the steps drop too little to matter. */
const LEAST_MISSED = 0.1;
/** The network's rate of reception counts as this many readings of a receiver's own. */
const PRIOR_READINGS = 5;
/** Any packet may be lost, so one silence rules out no place. */
const MOST_RECEPTION = 0.9;

/** What all receivers have in common. */
interface Sensitivity {
  /** The weakest signal that is reported, and whether weaker ones are known to be dropped. */
  floor: number;
  isCensoring: boolean;
  reception: number;
}

/** One receiver's record of what it has heard. */
export class Reception {
  shared: Sensitivity | undefined;
  readonly values = new Recent(MEMORY);
  /** The steps in which it had a reading, and those in which the signal was strong enough for one. */
  received = 0;
  audible = 0;
  /** The recent share of the steps in which it had none. */
  missed = 0;
  private steps = 0;

  /** The factor of a step with no reading, if that is evidence. */
  silenceOf(channel: Channel, model: LearnedModel, observation: Observation, scan: Scan): Factor | undefined {
    const { shared } = this;
    if (!shared || !this.isTelling(channel, scan) || !scan.isSending || channel.sampleFor(scan)) return undefined;
    const rate = (this.received + PRIOR_READINGS) / (this.audible + PRIOR_READINGS / shared.reception);
    const silence = new Silence(Math.min(rate, MOST_RECEPTION), channel.cadence.isSilent(scan.step));
    return new ResidualFactor(this, residualTo(shared.floor, model, observation, scan), silence);
  }

  review(
    channel: Channel,
    model: LearnedModel,
    observation: Observation,
    scan: Scan,
    posterior: Gaussian,
    review?: Review,
  ): void {
    const sample = channel.sampleFor(scan);
    if (sample && review?.outlier === undefined) this.values.add(sample.value);
    const { shared } = this;
    model.noise.floor = shared?.isCensoring ? shared.floor : undefined;
    if (!scan.isSending) return;
    const residual =
      shared && this.isTelling(channel, scan) && residualTo(shared.floor, model, observation, scan).at(posterior.mean);
    const audible = residual ? audibility(residual / model.sigmaAt(0), 0) : 1;
    this.missed += (Number(!sample) - this.missed) / Math.min(++this.steps, MEMORY);
    const kept = 1 - audible / MEMORY;
    this.received = kept * this.received + Number(sample !== undefined);
    this.audible = kept * this.audible + audible;
  }

  /** Packets that are lost at random leave short gaps. A long one is a weak signal, or a dead receiver, whose rate then falls. */
  private isTelling({ cadence }: Channel, { step }: Scan): boolean {
    return this.shared?.isCensoring || cadence.isSilent(step);
  }
}

function residualTo(floor: number, model: LearnedModel, { position, time }: Observation, scan: Scan): Residual {
  return new Residual(model, sampleAt({ step: scan.step, scan: scan.index, position, time }, floor), scan);
}

/** One sum, after which all `receivers` hold the same sensitivity. `usual` is a usual strength, which keeps the sum in range. */
export function* learnSensitivity(network: AllReduce, receivers: readonly Reception[], usual: number): Exchange<void> {
  const values = new Float64Array(7);
  for (const { values: heard, shared, received, audible, missed } of receivers) {
    const weakest = heard.count > 0 ? heard.quantile(0) : usual;
    // No sum gives a minimum, but a mean with these weights is close to one.
    const weight = heard.count > 0 ? Math.exp(usual - weakest) : 0;
    const atEdge = shared ? heard.values.filter((value) => value <= shared.floor + EDGE_DECIBELS).length : 0;
    for (const [i, value] of [
      weight,
      weight * (weakest - usual),
      atEdge,
      heard.values.length,
      received,
      heard.count > 0 ? audible : 0,
      missed,
    ].entries())
      values[i] += value;
  }
  const [weight, weighted, atEdge, all, received, audible, missed] = yield* network.sum({
    phase: 'sensitivity',
    values,
    runs: [1, 1, 2, 2, 1],
  });
  if (!(weight > 0)) return;
  const beyondChance = EDGE_SHARE * all + 2 * Math.sqrt(EDGE_SHARE * all) + 1;
  const isCensoring = missed > LEAST_MISSED * network.size && atEdge >= beyondChance;
  const shared = { floor: usual + weighted / weight, isCensoring, reception: received / (audible + 1) };
  for (const receiver of receivers) receiver.shared = shared;
}
