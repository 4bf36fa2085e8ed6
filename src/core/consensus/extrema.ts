import { type Exchange, hasLength } from './exchange.js';

/** Max consensus. After as many rounds as the network's diameter, all sensors hold the same bits. */
export function* maximum(phase: string, values: Float64Array, rounds: number): Exchange<Float64Array> {
  const accepts = hasLength(values.length);
  let current = values.slice();
  for (let round = 0; round < rounds; round++) {
    const inbox = yield { phase, values: current, accepts };
    current = current.slice();
    for (const message of inbox) {
      const other = message?.values ?? [];
      for (let i = 0; i < other.length; i++) if (other[i] > current[i]) current[i] = other[i];
    }
  }
  return current;
}
