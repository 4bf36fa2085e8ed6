import type { Gaussian } from '../math/gaussian.js';
import type { Points } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { LinearMotion, Motion } from '../models/motion.js';

/** The motion that a filter is given. Its noise can change between steps, and a prediction is made only once. */
export class TunedMotion implements Motion {
  private latest: { from: Gaussian; to: Gaussian } | undefined;

  constructor(
    private current: Motion,
    private readonly withSigma: (sigma: number) => Motion,
  ) {}

  get restVariances(): readonly number[] {
    return this.current.restVariances;
  }

  get stepVariance(): number | undefined {
    return this.current.stepVariance;
  }

  get linear(): LinearMotion | undefined {
    return this.current.linear;
  }

  tune(sigma: number): void {
    this.current = this.withSigma(sigma);
    this.latest = undefined;
  }

  advance(states: Points, random: Random): void {
    this.current.advance(states, random);
  }

  predict(state: Gaussian, random: Random): Gaussian {
    if (this.latest?.from !== state) this.latest = { from: state, to: this.current.predict(state, random) };
    return this.latest.to;
  }
}
