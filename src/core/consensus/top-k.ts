// Averaging on messages that hold only the few values that matter most, as in CHOCO-gossip (Koloskova, Stich and Jaggi, 2019).

import type { Exchange, Message } from './exchange.js';

/** Sensors move by this share of what plain averaging would. Copies lag, so whole steps would overshoot for ever. */
const STEP_SIZE = 0.6;

/**
 * A sensor's neighbours hold a copy of its vector, and each message renews the `keep` entries in which that copy is most
 * wrong. Sensors then move by the difference of their copies. What one gains the other loses, so the mean never changes.
 */
export function* topK<T>(sum: Exchange<T>, keep: number, importance: Float64Array): Exchange<T> {
  const size = importance.length;
  const told = new Float64Array(size);
  const heard: Float64Array[] = [];
  const accepts = ({ values, indices }: Message): boolean =>
    indices?.length === values.length && indices.every((r) => r < size);

  for (let next = sum.next(); ; ) {
    if (next.done) return next.value;
    const { phase, values: own } = next.value;
    const indices = weightiest(
      keep,
      own.map((value, r) => importance[r] * Math.abs(value - told[r])),
    );
    const values = Float64Array.from(indices, (r) => own[r]);
    const inbox = yield { phase, values, indices, accepts };
    // The wire may have rounded them.
    for (const [i, r] of indices.entries()) told[r] = values[i];
    next = sum.next(
      inbox.map((message, n) => {
        heard[n] ??= new Float64Array(size);
        const copy = heard[n];
        // A lost message may have renewed any entry. Until each is heard again, it is taken to be the sensor's own.
        if (!message) return void copy.fill(Number.NaN);
        for (const [i, r] of message.indices?.entries() ?? []) copy[r] = message.values[i];
        return {
          values: own.map((value, r) => (Number.isNaN(copy[r]) ? value : value + STEP_SIZE * (copy[r] - told[r]))),
        };
      }),
    );
  }
}

/** In rising order, and without those of no weight. */
function weightiest(count: number, weights: Float64Array): number[] {
  const weighty = [...weights.keys()].filter((r) => weights[r] > 0);
  return weighty
    .sort((a, b) => weights[b] - weights[a])
    .slice(0, count)
    .sort((a, b) => a - b);
}
