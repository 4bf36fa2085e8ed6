import type { Exchange, Message } from './exchange.js';

/**
 * Runs a sum with its values sorted by `groups` on the wire, so that as short reals each group can share a scale. Any
 * values that follow those stay where they are.
 */
export function* regrouped<T>(sum: Exchange<T>, groups: readonly number[]): Exchange<T> {
  const order = [...groups.keys()].sort((a, b) => groups[a] - groups[b]);
  const places = groups.map((_, i) => order.indexOf(i));
  const runs = [...new Set(groups)].sort((a, b) => a - b).map((group) => groups.filter((own) => own === group).length);
  const by = <Said extends Message>(said: Said, from: readonly number[]): Said =>
    said.values.length < groups.length
      ? said
      : { ...said, runs, values: said.values.map((value, i, all) => (i < from.length ? all[from[i]] : value)) };
  for (let next = sum.next(); ; ) {
    if (next.done) return next.value;
    const inbox = yield by(next.value, order);
    next = sum.next(inbox.map((message) => message && by(message, places)));
  }
}
