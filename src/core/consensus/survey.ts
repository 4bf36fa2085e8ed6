import { symmetricEigen } from '../math/eigen.js';
import { type Adjacency, shapeOf } from '../math/graph.js';
import { zeroMatrix } from '../math/matrix.js';
import type { Exchange } from './exchange.js';
import { metropolisWeight, type Neighbourhood } from './neighbourhood.js';
import { flood, type Relay } from './relay.js';

/** The network's shape. Every sensor derives the same one from the same links. */
export class Survey {
  readonly diameter: number;
  private eigenvalues: readonly number[] | undefined;

  constructor(readonly links: Adjacency) {
    this.diameter = shapeOf(links).diameter;
  }

  /** The range of the Metropolis matrix's eigenvalues, leaving out the 1 of the average. */
  spectrum(): { lowest: number; second: number } {
    const { links } = this;
    if (links.length === 1) return { lowest: 0, second: 0 };
    if (!this.eigenvalues) {
      const weights = zeroMatrix(links.length);
      for (const [node, others] of links.entries()) {
        for (const other of others) weights[node][other] = metropolisWeight(others.length, links[other].length);
        weights[node][node] = 1 - weights[node].reduce((a, b) => a + b);
      }
      this.eigenvalues = symmetricEigen(weights).values;
    }
    return { lowest: this.eigenvalues[0], second: this.eigenvalues[links.length - 2] };
  }
}

/** Sensors in one process learn the same links, so they can share the arithmetic on them. */
let latest: { key: string; survey: Survey } | undefined;

/** Floods every link once, named by its lower end, so that each sensor learns the whole network. */
export function* surveyNetwork(around: Neighbourhood): Exchange<Survey | undefined> {
  const { sensorCount } = around;
  const relay: Relay = {
    phase: 'setup-survey',
    sensorCount,
    fits: (record) => record.every((other) => Number.isInteger(other) && other >= 0 && other < sensorCount),
  };
  const own = Float64Array.from(around.neighbours.filter((other) => other > around.index));
  const known = yield* flood(relay, around, own);
  if (known.size < sensorCount) return undefined;

  const links: number[][] = Array.from({ length: sensorCount }, () => []);
  for (let node = 0; node < sensorCount; node++) {
    for (const other of known.get(node) ?? []) {
      links[node].push(other);
      links[other].push(node);
    }
  }
  const key = links.join(';');
  if (latest?.key !== key) latest = { key, survey: new Survey(links) };
  return latest.survey;
}
