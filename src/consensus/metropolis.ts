import type { Exchange, Inbox } from './exchange.js';
import type { Neighbourhood, Sum } from './method.js';
import { addScaled, roundMaker, type Summand, scaleInto } from './summand.js';

export function metropolisWeight(degree: number, otherDegree: number): number {
  return 1 / (1 + Math.max(degree, otherDegree));
}

/** One round of averaging. The weight of a neighbour that was not heard stays with the sensor's own value. */
export function mix(own: Float64Array, inbox: Inbox, weights: Float64Array, into: Float64Array): Float64Array {
  let ownWeight = 1;
  for (let n = 0; n < inbox.length; n++) if (inbox[n]) ownWeight -= weights[n];
  scaleInto(into, own, ownWeight);
  for (let n = 0; n < inbox.length; n++) {
    const message = inbox[n];
    if (message) addScaled(into, message.values, weights[n]);
  }
  return into;
}

/** Average consensus with Metropolis weights. The sum is the average times K. */
export function metropolis(around: Neighbourhood, rounds: number): Sum {
  return function* (summand: Summand, effort: number): Exchange<Float64Array> {
    const round = roundMaker(summand);
    // Two buffers in turn: neighbours may still be reading one while the next is written.
    let current: Float64Array = summand.values.slice();
    let spare: Float64Array = new Float64Array(current.length);
    const size = around.size;
    for (let done = 0; done < Math.floor(rounds * effort); done++) {
      const mixed = mix(current, yield round(current), around.weights, spare);
      if (done === 0 && summand.common) addScaled(mixed, summand.common, 1 / size);
      spare = current;
      current = mixed;
    }
    return scaleInto(current, current, size);
  };
}
