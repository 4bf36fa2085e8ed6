import { AVERAGED, averagingRound } from './averaging-round.js';
import type { Consensus, ConsensusKind } from './consensus.js';
import { type Exchange, hasLength, type Inbox, NOBODY } from './exchange.js';
import type { Neighbourhood } from './neighbourhood.js';
import { addScaled, roundMaker, type Sum, type Summand, scaleInto } from './summand.js';

/** The paper's average consensus, with Metropolis weights. The sum is the average times K. */
export const metropolis: ConsensusKind = {
  create: ({ neighbourhood, settings }) =>
    new AverageConsensus(neighbourhood, settings.metropolisRounds, neighbourhood.weights, settings.roundsByPhase),
};

/** Averaging with any symmetric weights. By default they are Metropolis's, which the neighbourhood keeps up to date. */
export class AverageConsensus implements Consensus {
  readonly rounds: number;
  private readonly roundsByPhase: ReadonlyMap<string, number>;

  constructor(
    readonly neighbourhood: Neighbourhood,
    private readonly usualRounds: number,
    readonly weights = neighbourhood.weights,
    roundsByPhase: Readonly<Record<string, number>> = {},
  ) {
    this.roundsByPhase = new Map(Object.entries(roundsByPhase));
    this.rounds = Math.min(usualRounds, ...this.roundsByPhase.values());
  }

  /** The weights need the neighbours' degrees. */
  *setUp(): Exchange<void> {
    const { neighbourhood } = this;
    const inbox = yield { phase: 'setup', values: Float64Array.of(neighbourhood.linked.length), accepts: hasLength(1) };
    for (const [n, message] of inbox.entries())
      if (message?.values.length) neighbourhood.learnDegree(n, message.values[0]);
  }

  /** Only a sensor whose links have changed tells its degree again. */
  *relink(): Exchange<void> {
    const { degrees, hasChanged, linked } = this.neighbourhood;
    const said = { phase: 'links', values: Float64Array.of(linked.length), accepts: hasLength(1) };
    const inbox = yield hasChanged ? said : { ...said, to: NOBODY, unaddressed: linked, maySkip: true };
    for (const n of linked) this.neighbourhood.learnDegree(n, inbox[n]?.values[0] ?? degrees[n]);
  }

  createSum(onEnd: (lastMove: number) => void): Sum {
    const buffers: Buffers = new Map();
    return (summand, effort) => {
      const rounds = this.roundsByPhase.get(summand.phase) ?? this.usualRounds;
      return average(this, buffers, summand, Math.floor(rounds * effort), onEnd);
    };
  }
}

/** One round of averaging. The weight of a neighbour that was not heard stays with the sensor's own value. */
export function mix(own: Float64Array, inbox: Inbox, weights: Float64Array, into: Float64Array): Float64Array {
  let base = own;
  let baseWeight = 1;
  for (let n = 0; n < inbox.length; n++) if (inbox[n]) baseWeight -= weights[n];
  // Four neighbours to a pass, in a fixed order. This is the hottest loop of a study.
  for (let n = 0; n === 0 || n < inbox.length; n += 4) {
    const a = fullValues(inbox, n, own);
    const b = fullValues(inbox, n + 1, own);
    const c = fullValues(inbox, n + 2, own);
    const d = fullValues(inbox, n + 3, own);
    const wa = a === own ? 0 : weights[n];
    const wb = b === own ? 0 : weights[n + 1];
    const wc = c === own ? 0 : weights[n + 2];
    const wd = d === own ? 0 : weights[n + 3];
    for (let i = 0; i < into.length; i++)
      into[i] = baseWeight * base[i] + (wa * a[i] + wb * b[i]) + (wc * c[i] + wd * d[i]);
    base = into;
    baseWeight = 1;
  }
  return into;
}

/** A neighbour's values at full length, or `own` as a stand-in if it has none. */
function fullValues(inbox: Inbox, n: number, own: Float64Array): Float64Array {
  const values = n < inbox.length ? inbox[n]?.values : undefined;
  if (!values || values.length === 0) return own;
  if (values.length === own.length) return values;
  const whole = new Float64Array(own.length);
  whole.set(values);
  return whole;
}

/**
 * Two buffers in turn, since neighbours may still be reading one while the next is written. Large arrays are slow to
 * allocate, so each phase keeps its pair. A sum starts in the buffer that holds the last result, which was never sent.
 */
type Buffers = Map<string, [Float64Array, Float64Array]>;

/** Not a closure: a generator function for each sensor would have a shape of its own, which slows every caller. */
function* average(
  { neighbourhood, weights }: AverageConsensus,
  buffers: Buffers,
  summand: Summand,
  rounds: number,
  onEnd: (lastMove: number) => void,
): Exchange<Float64Array> {
  const { phase, values, common } = summand;
  const { size } = neighbourhood;
  const round = roundMaker(summand);
  let pair = buffers.get(phase);
  if (pair?.[0].length !== values.length) {
    pair = [values.slice(), values.slice()];
    buffers.set(phase, pair);
  }
  let current = pair[0];
  let spare = pair[1];
  current.set(values);
  for (let done = 0; done < rounds; done++) {
    const said = round(current);
    const inbox = yield done === 0 && !common && !summand.shortLengths
      ? averagingRound(said, { rounds, weights, previous: spare })
      : said;
    if (inbox === AVERAGED) break;
    const mixed = mix(current, inbox, weights, spare);
    if (done === 0 && common) addScaled(mixed, common, 1 / size);
    spare = current;
    current = mixed;
    if (done + 1 < rounds) summand.onRound?.(current.map((value) => size * value));
  }
  onEnd(relativeDistance(spare, current));
  pair[0] = current;
  pair[1] = spare;
  return scaleInto(current, current, size);
}

function relativeDistance(from: Float64Array, to: Float64Array): number {
  let [apart, squaredLength] = [0, 0];
  for (let i = 0; i < to.length; i++) {
    apart += (to[i] - from[i]) * (to[i] - from[i]);
    squaredLength += to[i] * to[i];
  }
  return squaredLength > 0 ? Math.sqrt(apart / squaredLength) : 0;
}
