import { quantile } from '../../core/math/recent.js';
import type { Finding } from '../../finding.js';
import { spanText } from '../../text/clock.js';

/** Loggers are started and stopped by hand, so their files begin and end within about this many seconds of each other. */
const USUAL_SECONDS = 120;
/** A clock that is off moves both ends of a file alike, to within this share of the move. */
const LIKENESS = 0.05;

/** The times and the sensors of one file's readings. */
export class FileSpan {
  first = Number.POSITIVE_INFINITY;
  last = Number.NEGATIVE_INFINITY;
  readonly sensors = new Set<number>();

  constructor(readonly path: string) {}

  see(sensor: number, time: number): void {
    [this.first, this.last] = [Math.min(this.first, time), Math.max(this.last, time)];
    this.sensors.add(sensor);
  }
}

/** Where most files cover one time, finds those of other sensors that cover as long a time earlier or later, as in another time zone. */
export function shiftedFiles(all: readonly FileSpan[], ids: readonly string[]): Finding[] {
  const spans = all.filter(({ sensors }) => sensors.size > 0);
  const [first, last] = (['first', 'last'] as const).map((end) =>
    quantile(
      spans.map((span) => span[end]),
      0.5,
    ),
  );
  const usual = spans.filter(
    (span) => Math.max(Math.abs(span.first - first), Math.abs(span.last - last)) < USUAL_SECONDS,
  );
  if (2 * usual.length <= spans.length) return [];
  return spans.flatMap((span): Finding[] => {
    const [sensors, shift] = [[...span.sensors], span.first - first];
    const isShifted =
      Math.abs(shift) > USUAL_SECONDS && Math.abs(span.last - last - shift) < LIKENESS * Math.abs(shift);
    if (!isShifted || usual.some((other) => sensors.some((sensor) => other.sensors.has(sensor)))) return [];
    const by = `${spanText(Math.abs(shift))} ${shift > 0 ? 'ahead of' : 'behind'}`;
    const message = `The clock of ${span.path} seems to be ${by} that of the other files, as if in another time zone. Its readings count at the wrong moment. Correct its times, or give each its zone, as in 16:06:40+01:00.`;
    return [{ kind: 'clock', sensors: sensors.map((sensor) => ids[sensor]), message }];
  });
}
