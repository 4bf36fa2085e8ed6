import { scratchArrays } from '../math/points.js';
import { pooled } from '../math/pool.js';
import { type Exchange, type Message, withValues } from './exchange.js';

interface Sorting {
  /** Where each sorted value comes from, and where each value goes. */
  order: number[];
  places: number[];
  runs: number[];
}

const sortings = new WeakMap<readonly number[], Sorting>();
/** By the neighbour's place. A sum has read its inbox before it next yields. */
const heardArray = scratchArrays();

/**
 * Runs a sum with its values sorted by `groups` on the wire, so that as short reals each group can share a scale. Any
 * values that follow those stay where they are.
 */
export function* regrouped<T>(sum: Exchange<T>, groups: readonly number[]): Exchange<T> {
  const { order, places, runs } = sortingBy(groups);
  function unsorted(message: Message | undefined, place: number): Message | undefined {
    if (!message || message.values.length < groups.length) return message;
    return withValues(message, gather(message.values, places, heardArray(place, message.values.length)));
  }

  for (let next = sum.next(); ; ) {
    if (next.done) return next.value;
    const round = next.value;
    const { length } = round.values;
    const inbox = yield length < groups.length
      ? round
      : { ...round, runs, values: gather(round.values, order, pooled(length)) };
    next = sum.next(inbox.map(unsorted));
  }
}

function sortingBy(groups: readonly number[]): Sorting {
  let sorting = sortings.get(groups);
  if (!sorting) {
    const order = [...groups.keys()].sort((a, b) => groups[a] - groups[b]);
    const runs = [...new Set(groups)]
      .sort((a, b) => a - b)
      .map((group) => groups.filter((own) => own === group).length);
    sorting = { order, places: groups.map((_, i) => order.indexOf(i)), runs };
    sortings.set(groups, sorting);
  }
  return sorting;
}

function gather(values: Float64Array, from: readonly number[], into: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) into[i] = values[i < from.length ? from[i] : i];
  return into;
}
