// What travels on the spanning tree. In a network of K, depth d sends up in round K − d and down in round K + d, so that
// no sensor needs to know how deep the tree is.

import { pooledCopy } from '../math/pool.js';
import type { Inbox, Round } from './exchange.js';
import { type Exchange, NOBODY, SILENCE } from './exchange.js';
import { collect, type Records, type Relay, relayRound } from './relay.js';
import type { SpanningTree } from './spanning-tree.js';
import { addScaled, roundMaker, type Summand, withCommon } from './summand.js';

/** A tree that only gathers mends this many times more slowly, for as small a share of the frames down. */
const SIGN_OF_LIFE_STEPS = 4;
/** A branch with nothing to add sends nothing, but in every so many steps, so that its parent knows that it lives. */
const QUIET_STEPS = 8;
/** In these, the sensors of its own depth and those of the next pass the total on. */
const OVERHEARING_ROUNDS = 2;

/** Numbers one sensor's rounds within a stretch of `length` that all sensors spend alike. */
class Timetable {
  private now = 0;

  constructor(
    private readonly tree: SpanningTree,
    private readonly length: number,
    private readonly effort = 1,
  ) {}

  listen(at: number, round: Round, from: readonly number[]): Round {
    return this.at(at, round, NOBODY, from);
  }

  send(at: number, round: Round, to: readonly number[]): Round {
    // An empty frame that is lost says the same as one that arrives.
    if (round.values.length > 0) round.copies = this.tree.copiesFor(this.effort);
    return this.at(at, round, to, NOBODY);
  }

  last(round: Round): Round {
    round.after = this.length - this.now;
    return round;
  }

  private at(at: number, round: Round, to: readonly number[], from: readonly number[]): Round {
    round.before = at - this.now - 1;
    round.to = to;
    round.from = from;
    this.now = at;
    return round;
  }
}

/** An exact sum: one frame up each branch, and one broadcast down from each parent. */
export function* treeSum(
  tree: SpanningTree,
  sensorCount: number,
  summand: Summand,
  effort = 1,
): Exchange<Float64Array> {
  const { children, parent } = tree;
  const middle = sensorCount + 1;
  const depth = Math.min(tree.place.depth, sensorCount - 1);
  const round = roundMaker(summand);
  const times = new Timetable(tree, 2 * middle, effort);
  const sum = pooledCopy(summand.values);
  // Once frames go missing, silence could no longer be told from loss.
  const isLossy = tree.copies > 1;
  const maySkip = summand.shortLengths?.[0] === 0 && !isLossy && tree.step % QUIET_STEPS !== 1;
  if (children.length > 0) {
    const inbox = yield times.listen(middle - depth - 1, Object.assign(round(SILENCE), { maySkip }), children);
    for (const child of children) addScaled(sum, inbox[child]?.values ?? SILENCE, 1);
  }
  let total: Float64Array | undefined;
  let heardAt = middle + depth - 1;
  if (parent >= 0) {
    const up = round(sum);
    if (maySkip && up.values.length === 0) up.unaddressed = [parent];
    yield times.send(middle - depth, up, up.unaddressed ? NOBODY : [parent]);
    if (isLossy) [total, heardAt] = yield* overhear(tree, times, heardAt, () => round(SILENCE));
    else {
      const listen = times.listen(heardAt, round(SILENCE), [parent]);
      const inbox: Inbox = yield children.length > 0 ? listen : times.last(listen);
      total = inbox[parent]?.values;
    }
  }
  // A sensor that does not hear the total goes on with the sum of its own branch. A total of nothing is not sent.
  const result = pooledCopy(total ?? sum, sum.length);
  const isEmpty = summand.shortLengths?.[0] === 0 && result.every((value) => value === 0);
  if (!total || isEmpty) withCommon(result, summand);
  if (children.length > 0 || parent < 0 || isLossy) {
    const down = round(isEmpty ? SILENCE : result);
    const isForAll = isLossy && (total !== undefined || parent < 0);
    times.send(heardAt + 1, down, isForAll ? tree.everyone : children);
    if (children.length === 0) down.copies = 1;
    yield times.last(down);
    // As the wire has rounded it, so that all have the same.
    result.set(down.values);
  }
  return pooledCopy(result);
}

/**
 * Copies are no help in a burst of loss, but another way is. So on lossy links every sensor passes the total on to all,
 * and one that misses its parent's listens a little longer. Ends with the total, if any came, and the last round.
 */
function* overhear(
  tree: SpanningTree,
  times: Timetable,
  first: number,
  round: () => Round,
): Exchange<[Float64Array | undefined, number]> {
  const { everyone, parent } = tree;
  for (let at = first; ; at++) {
    const inbox = yield times.listen(at, Object.assign(round(), { maySkip: true }), at === first ? [parent] : everyone);
    const heard = inbox[parent] ?? inbox.find(Boolean);
    if (!heard && at < first + OVERHEARING_ROUNDS) continue;
    if (!inbox[parent]) tree.missParent(heard !== undefined);
    return [heard?.values, at];
  }
}

/**
 * Brings every sensor's record to the root, in one frame up each branch. Nothing need come down, but now and then each
 * parent must show that it lives, and how often it would send a frame.
 */
export function* gather(tree: SpanningTree, relay: Relay, known: Records, step: number): Exchange<Records> {
  const { children, parent, place } = tree;
  const middle = relay.sensorCount + 1;
  const depth = Math.min(place.depth, relay.sensorCount - 1);
  const times = new Timetable(tree, 2 * middle);
  const empty = (): Round => relayRound(relay, new Map());
  if (children.length > 0) collect(yield times.listen(middle - depth - 1, empty(), children), known);
  const filled: Records = new Map([...known].filter(([, record]) => record.length > 0));
  if (parent >= 0) yield times.send(middle - depth, relayRound(relay, filled), [parent]);
  if (step % SIGN_OF_LIFE_STEPS !== 0) return known;
  if (parent >= 0) yield times.listen(middle + depth - 1, empty(), [parent]);
  if (children.length > 0) yield times.send(middle + depth, { ...empty(), copies: tree.copies }, children);
  return known;
}
