import type { Figure } from './figure.js';

const MOST_SERIES = 28;
const MOST_POINTS = 1000;

/** The figure with no more than can be read, and what to say of the rest. */
export function thinned(figure: Figure): [Figure, string[]] {
  const stride = Math.ceil(
    Math.max(1, ...figure.series.slice(0, MOST_SERIES).map((s) => s.points.length)) / MOST_POINTS,
  );
  const series = figure.series
    .slice(0, MOST_SERIES)
    .map((each) => ({ ...each, points: each.points.filter((_, i) => i % stride === 0) }));
  const notes = [
    ...(series.length < figure.series.length ? [`the first ${series.length} of ${figure.series.length} series`] : []),
    ...(stride > 1 ? [`one point in ${stride}`] : []),
  ];
  return [{ ...figure, series }, notes.map((note) => `Thinned to ${note}; the CSV file has all.`)];
}
