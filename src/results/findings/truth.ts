import type { Gaussian } from '../../core/math/gaussian.js';
import { squaredDistance, type Vector } from '../../core/math/matrix.js';
import type { Finding } from '../../finding.js';
import { rounded } from '../../text/numbers.js';

/** The truth is suspect if it is this many times further off than the track claims to be, in squares, and a change to it gains as much. */
const SUSPECT = 4;
/** The delays that are tried, in steps, each way. */
const LAGS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150, 200];

/** Fewer trusted steps are too few to question the truth by. */
const LEAST_STEPS = 32;

/** Asks whether a turn, a scale, a shift or a delay of the truth would explain the error. It keeps sums, not tracks. */
export class TruthCheck {
  private steps = 0;
  private claimed = 0;
  private squared = 0;
  /** Sums over the truth (x, y) and the track (u, v). */
  private readonly sums = { x: 0, y: 0, u: 0, v: 0, xu: 0, xv: 0, yu: 0, yv: 0, truth: 0, track: 0 };
  private readonly recent = new Map<number, { truth: Vector; track: Vector }>();
  private readonly lagged = LAGS.flatMap((lag) => [lag, -lag]).map((lag) => ({ lag, steps: 0, squared: 0 }));

  constructor(private readonly stepSeconds: number) {}

  add(step: number, [x, y]: Vector, { mean: [u, v], covariance }: Gaussian): void {
    const { sums, recent } = this;
    const now = { truth: [x, y], track: [u, v] };
    this.steps++;
    this.claimed += covariance[0][0] + covariance[1][1];
    this.squared += squaredDistance(now.truth, now.track);
    const terms = {
      x,
      y,
      u,
      v,
      xu: x * u,
      xv: x * v,
      yu: y * u,
      yv: y * v,
      truth: x * x + y * y,
      track: u * u + v * v,
    };
    for (const key of Object.keys(sums) as Array<keyof typeof sums>) sums[key] += terms[key];
    for (const tally of this.lagged) {
      const then = recent.get(step - Math.abs(tally.lag));
      if (!then) continue;
      tally.steps++;
      tally.squared += tally.lag > 0 ? squaredDistance(now.truth, then.track) : squaredDistance(then.truth, now.track);
    }
    recent.set(step, now);
    for (const old of recent.keys()) if (old >= step - LAGS[LAGS.length - 1] || !recent.delete(old)) break;
  }

  get finding(): Finding | undefined {
    const { steps, squared } = this;
    if (steps < LEAST_STEPS || squared < SUSPECT * this.claimed) return undefined;
    const delays = this.lagged
      .filter((tally) => tally.steps > steps / 2)
      .map(({ lag, ...tally }) => ({
        left: tally.squared / tally.steps,
        change: `${rounded(Math.abs(lag) * this.stepSeconds)} s ${lag > 0 ? 'late' : 'early'}`,
        check: 'clock',
      }));
    const best = [this.aligned(1), ...delays].reduce((a, b) => (b.left < a.left ? b : a));
    // A straight track is its own mirror image, so that must explain clearly more.
    const mirrored = this.aligned(-1);
    const { left, change, check } = mirrored.left < best.left / 2 ? mirrored : best;
    if (!(left < squared / steps / SUSPECT)) return undefined;
    const errors = `Without that, the error would be ${rounded(Math.sqrt(left))} m and not ${rounded(Math.sqrt(squared / steps))} m`;
    const message = `The track fits the readings, but against it the truth looks ${change}. ${errors}. Check that the truth has the sensors' ${check}.`;
    return { kind: 'truth', sensors: [], message };
  }

  /** The best similarity from the track to the truth, mirrored if `hand` is −1, and the mean square that it leaves. */
  private aligned(hand: number): { left: number; change: string; check: string } {
    const { steps: n, sums } = this;
    const { x, y, u, v } = sums;
    const along = sums.xu - (x * u) / n + hand * (sums.yv - (y * v) / n);
    const across = sums.yu - (y * u) / n - hand * (sums.xv - (x * v) / n);
    const [truth, track] = [sums.truth - (x * x + y * y) / n, sums.track - (u * u + v * v) / n];
    const [size, degrees] = [Math.hypot(along, across) / track, (Math.atan2(across, along) * 180) / Math.PI];
    const changes = [
      ...(hand < 0 ? ['mirrored'] : Math.abs(degrees) >= 1 ? [`turned by ${rounded(degrees)}°`] : []),
      ...(Math.abs(size - 1) >= 0.02 ? [`scaled by ${rounded(size)}`] : []),
      `shifted by (${rounded((x - u) / n)}, ${rounded((y - v) / n)}) m`,
    ];
    // Measured at the track's own scale, or a truth that stands still would explain any track.
    const left = Math.max(0, track - (along * along + across * across) / truth) / n;
    return { left, change: changes.join(' and '), check: 'origin, axes and unit' };
  }
}
