import { addVectors, type Vector } from '../math/matrix.js';
import type { Exchange, Message, Round } from './exchange.js';

/** Re-expresses values about an origin that lies `offset` further on. It must be linear in the values. */
export type Shift = (values: Float64Array, offset: Vector) => Float64Array;

/**
 * Runs a sum whose values are relative to an origin of each sensor's own choosing. Every message names its sender's
 * origin, which is counted, and the receiver shifts it to its own.
 */
export function* anchored<T>(sum: Exchange<T>, anchor: Vector, shift: Shift): Exchange<T> {
  const split = ({ values }: Message): Message => ({ values: values.subarray(0, -anchor.length) });
  const toOwnAnchor = (message: Message | undefined): Message | undefined => {
    if (!message?.values.length) return message;
    const offset = addVectors(anchor, Array.from(message.values.subarray(-anchor.length)), -1);
    return offset.some((value) => value !== 0) ? { values: shift(split(message).values, offset) } : split(message);
  };

  for (let next = sum.next(); ; ) {
    if (next.done) return next.value;
    const round: Round = next.value;
    let values = round.values;
    if (values.length > 0) {
      values = new Float64Array(values.length + anchor.length);
      values.set(round.values);
      values.set(anchor, round.values.length);
    }
    const inbox = yield { ...round, values, averages: undefined, accepts: (message) => round.accepts(split(message)) };
    next = sum.next(inbox.map(toOwnAnchor));
  }
}
