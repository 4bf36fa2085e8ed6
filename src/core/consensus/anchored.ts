import { runsIn } from '../math/fixed-point.js';
import { type Vector, zeros } from '../math/matrix.js';
import { scratchArrays } from '../math/points.js';
import { type Anchoring, AVERAGED, averagingRound, isAveraging } from './averaging-round.js';
import { type Exchange, type Message, type Round, SILENCE, withValues } from './exchange.js';

/** By the neighbour's place. A sum has read its inbox before it next yields. */
const heardArray = scratchArrays();

/**
 * Runs a sum whose values are relative to an origin of each sensor's own choosing. Every message names its sender's
 * origin, which is counted, and the receiver shifts it to its own.
 */
export function* anchored<T>(sum: Exchange<T>, anchor: Vector, anchoring: Anchoring): Exchange<T> {
  const offset = zeros(anchor.length);
  function toOwnAnchor(message: Message | undefined, place: number): Message | undefined {
    if (!message?.values.length) return message;
    const theirs = message.values;
    const size = theirs.length - anchor.length;
    const values = heardArray(place, size);
    for (let i = 0; i < size; i++) values[i] = theirs[i];
    let isElsewhere = false;
    for (let i = 0; i < anchor.length; i++) {
      offset[i] = anchor[i] - theirs[size + i];
      isElsewhere ||= offset[i] !== 0;
    }
    if (isElsewhere) anchoring.shift(size > anchoring.size ? values.subarray(0, anchoring.size) : values, offset);
    return withValues(message, values);
  }

  let round: Round;
  const accepts: Round['accepts'] = ({ values }) => round.accepts({ values: values.subarray(0, -anchor.length) });
  // Two in turn, since neighbours may still be reading one while the next is written.
  const said: Float64Array[] = [SILENCE, SILENCE];
  for (let turn = 0, next = sum.next(); ; turn ^= 1) {
    if (next.done) return next.value;
    round = next.value;
    const size = round.values.length;
    if (size > 0) {
      if (said[turn].length !== size + anchor.length) said[turn] = new Float64Array(size + anchor.length);
      said[turn].set(round.values);
      for (let i = 0; i < anchor.length; i++) said[turn][size + i] = anchor[i];
    }
    const named = { ...round, values: size > 0 ? said[turn] : SILENCE, runs: runsIn(size, round.runs), accepts };
    const inbox = yield isAveraging(round) ? averagingRound(named, round, anchoring) : named;
    // A driver may have averaged them, and the wire may have rounded them.
    for (let i = 0; i < size; i++) round.values[i] = said[turn][i];
    next = sum.next(inbox === AVERAGED ? inbox : inbox.map(toOwnAnchor));
  }
}
