import type { ScaleOptions } from '@observablehq/plot';
import type { Figure } from './figure.js';

/** Values further apart than this would squeeze the small ones flat on a linear axis. */
const LOG_RATIO = 12;
/** Single points need more room between them than curves do. */
const SCATTER_LOG_RATIO = 3;
const MOST_SWEEP_TICKS = 12;

function extent(values: readonly number[]): [number, number] {
  return values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
}

/** The finest round ticks of which there are not too many. */
function logTicks([low, high]: [number, number], most: number): number[] {
  const first = Math.floor(Math.log10(low));
  const decades = Array.from({ length: Math.ceil(Math.log10(high)) - first + 1 }, (_, i) => first + i);
  const ticks = (digits: number[]): number[] =>
    decades.flatMap((power) => digits.map((d) => Number(`${d}e${power}`))).filter((t) => t >= low && t <= high);
  const choices = [
    [1, 1.5, 2, 3, 5, 7],
    [1, 2, 5],
    [1, 3],
  ].map(ticks);
  return choices.find(({ length }) => length <= most) ?? ticks([1]);
}

export function xAxis(figure: Figure, width: number): ScaleOptions {
  const values = [...new Set(figure.series.flatMap(({ points }) => points.map(({ x }) => x)))];
  const [low, high] = extent(values);
  const sweep = figure.style === 'sweep';
  const log = figure.x.log ?? (sweep && low > 0 && high / low > LOG_RATIO);
  const axis = { label: figure.x.label + (log ? ', log scale' : '') };
  if (figure.style === 'curve') return { ...axis, domain: [0, high], ticks: Math.min(high, width / 80) };
  // Curves that each have their own places, as those of traffic do, would crowd the axis.
  const areShared = figure.series.some(({ points }) => points.length === values.length);
  const swept = sweep && ((areShared && values.length <= MOST_SWEEP_TICKS) || figure.x.categories) ? values : undefined;
  if (log) {
    const domain: [number, number] = sweep ? [low / 1.3, high * 1.3] : [low / 2, high * 2.5];
    return { ...axis, type: 'log', domain, ticks: swept ?? logTicks(domain, width / 80) };
  }
  const margin = (high - low) / 12 || 1;
  return { ...axis, domain: [low - margin, high + margin], ticks: swept ?? width / 80 };
}

/** An interval from a few runs can be huge. The axis follows the values, and such an interval ends at its edge. */
export function yAxis(figure: Figure): ScaleOptions & { domain: [number, number] } {
  const points = figure.series.flatMap((series) => series.points);
  const [low, high] = extent([...points, ...figure.levels].flatMap(({ y }) => y ?? []));
  const top = 1.08 * Math.min(1.5 * high, Math.max(high, ...points.map((point) => point.high ?? 0)));
  const log = figure.y.log ?? (low > 0 && high / low > (figure.style === 'scatter' ? SCATTER_LOG_RATIO : LOG_RATIO));
  const axis = { label: figure.y.label + (log ? ', log scale' : ''), grid: true, clamp: true };
  if (!log) return { ...axis, domain: [0, top], ticks: 6 };
  const domain: [number, number] = [low / 1.4, 1.1 * top];
  return { ...axis, type: 'log', domain, ticks: logTicks(domain, 12) };
}
