// Runs the sums by which the sensors learn: of the noise, of the sensitivity, and of each hypothesis's calibration.

import type { Exchange } from '../../consensus/exchange.js';
import { addVectors, dot, type Vector } from '../../math/matrix.js';
import { MEASUREMENTS } from '../../models/table.js';
import type { AllReduce } from '../all-reduce.js';
import { type Belief, Histories, type Hypothesis } from '../belief.js';
import type { EstimationContext } from '../context.js';
import type { Factor } from '../factors/factor.js';
import { isInLine } from '../in-line.js';
import type { Sensors } from '../sensors.js';
import type { Mirror } from '../starts.js';
import { update } from '../update.js';
import { Calibration, type Equations } from './calibration.js';
import type { LearnedModel } from './learned-model.js';
import { NoiseLearner } from './noise-learner.js';
import type { Digest } from './residual-window.js';
import { learnSensitivity } from './sensitivity.js';

/** The sensors calibrate once in so many steps, which bounds that traffic. */
const WINDOW_STEPS = 16;
/** A younger track's windows have a reading or two, a guess for sigma, and a rough place to linearise about. So none of them is kept. */
const SETTLING_AGE = 8;
/** A calibration that moves the target by this many fields has run away, as it can with a wrong model. */
const RUNAWAY_FIELDS = 200;

/** A new track cannot wait for a window, and is looked at whenever its age has doubled. That is 1 in the step in which it was found. */
export function isYoung(age: number | undefined): boolean {
  return age !== undefined && age < WINDOW_STEPS && Number.isInteger(Math.log2(age));
}

export class Calibrator {
  readonly noise: NoiseLearner;

  constructor(
    private readonly context: EstimationContext,
    private readonly network: AllReduce,
    private readonly sensors: Sensors,
  ) {
    const { memory } = context;
    this.noise = Object.assign(new NoiseLearner(network, context.learning), memory?.noise);
    for (const { learned } of sensors.all) if (learned && memory) learned.noise.correlated = memory.noise.correlated;
  }

  /** A calibration that has learned nothing, or none where the model is held. */
  blank(): Calibration | undefined {
    const { field, learning } = this.context;
    const models = this.sensors.all.map(({ learned }) => learned?.copy());
    return learning.calibrates ? new Calibration(learning, field, models) : undefined;
  }

  isDue(step: number, age: number | undefined): boolean {
    return this.context.learning.calibrates && (step % WINDOW_STEPS === 0 || isYoung(age));
  }

  /** Before the first search. */
  *start(): Exchange<void> {
    const { calibrates, isRelative } = this.context.learning;
    if (calibrates && isRelative) yield* this.noise.start(this.sensors.all.flatMap(({ learned }) => learned ?? []));
  }

  /** Each hypothesis learns a calibration from its own residuals. Ends with how far that has moved the lead. */
  *calibrate({ hypotheses, most }: Belief, age: number | undefined, mirror?: Mirror): Exchange<Vector> {
    const { context, network, noise, sensors } = this;
    const { dimensions, learning } = context;
    const digests = hypotheses.map((each) => this.digestsOf(each));
    yield* noise.learn([...digests[0].keys()], digests[0]);
    const kind = MEASUREMENTS[learning.model];
    const receivers = sensors.all.flatMap(({ reception }) => reception ?? []);
    if (kind?.isCensored) yield* learnSensitivity(network, receivers, kind.unknowns[0].mean);

    const updates = hypotheses.flatMap(({ calibration, state }, h) => {
      const position = state.mean.slice(0, dimensions);
      const isProvisional = (age !== undefined && age < SETTLING_AGE) || isInLine(position, mirror, learning);
      return calibration?.updateAt(position, digests[h], noise, isProvisional) ?? [];
    });
    const fits = yield* update(network, {
      phase: 'learning',
      tallies: ['heard'],
      priors: updates.map(({ prior }) => prior),
      factors: updates.map(({ equations }) => equations.flatMap(factorsOf)),
      slots: most,
      isLinear: true,
    });
    const [move] = hypotheses.map((each, h) =>
      this.apply(each, fits[h].heard > 0.5 ? updates[h].conclude(fits[h].posterior) : []),
    );
    return move;
  }

  private digestsOf({ calibration, histories }: Hypothesis): Map<LearnedModel, Digest[]> {
    const digests = new Map<LearnedModel, Digest[]>();
    for (const [s, { channels }] of this.sensors.all.entries()) {
      const model = calibration?.models[s];
      if (model)
        digests.set(
          model,
          channels.flatMap((channel) => histories.of(channel).window.take(model) ?? []),
        );
    }
    return digests;
  }

  /** Moves a hypothesis as its new calibration asks. `by` is for the position, and then for any drifting parameters. */
  private apply(each: Hypothesis, by: Vector): Vector {
    const { dimensions, learning } = this.context;
    const [move, drift] = [by.slice(0, dimensions), by.slice(dimensions)];
    if (!(dot(move, move) < (RUNAWAY_FIELDS * learning.fieldMetres) ** 2)) {
      [each.calibration, each.histories] = [this.blank(), new Histories()];
      return [];
    }
    const { mean, covariance } = each.state;
    const between = new Array<number>(mean.length - by.length).fill(0);
    each.state = { mean: addVectors(mean, [...move, ...between, ...drift]), covariance };
    return move;
  }
}

function factorsOf({ slopes, values }: Equations): Factor[] {
  return values.map((value, i) => ({
    siteOver: () => ({ heard: 1, equation: { slopes: slopes[i], value, weight: 1, shift: 0 } }),
  }));
}
