import type { Plot } from '@observablehq/plot';
import type { Box } from '../../figures/labels.js';
import type { Estimate, MapFrame, Place } from '../page-format.js';
import { svg } from './dom.js';
import { ownOf } from './frames.js';

/** From metres to pixels, at one scale on both axes. */
export interface Projection {
  pixel(place: readonly number[]): Place;
  pixelsPerMetre: number;
  frame: Box;
}

export const PLOT_CSS = 'font-size: 12px; overflow: visible; --plot-background: var(--panel)';

/** Browsers draw paths badly, or not at all, when they reach much further than this. */
const FARTHEST_PIXELS = 1e5;

function tidy(pixels: number): number {
  return Math.round(10 * Math.max(-FARTHEST_PIXELS, Math.min(FARTHEST_PIXELS, pixels))) / 10;
}

export function projectionOf(plot: Plot, origin: Place = [0, 0]): Projection {
  const [x, y] = [plot.scale('x'), plot.scale('y')];
  const [[left, right], [bottom, top]] = [x?.range ?? [], y?.range ?? []];
  return {
    frame: { left, right, top, bottom },
    pixel: (place) => [tidy(x?.apply(place[0] - origin[0])), tidy(y?.apply(place[1] - origin[1]))],
    pixelsPerMetre: x?.apply(1) - x?.apply(0),
  };
}

/** Each sensor's estimate of a lone target, or else the answer for one of several. None while nobody reads it. */
export function estimatesOf(frame: MapFrame, target: string): Estimate[] {
  const own = ownOf(frame, target);
  return own?.silence ? [] : (target ? [own?.estimate] : frame.estimates).filter((estimate) => !!estimate);
}

/** A line through places, as one piece for each, broken where a place is missing. */
export function trail(places: ReadonlyArray<readonly number[] | undefined>, { pixel }: Projection): string[] {
  return places.map((place, i) => (place ? `${places[i - 1] ? 'L' : 'M'}${pixel(place)}` : ''));
}

export function ellipse(estimate: Estimate, { pixel, pixelsPerMetre }: Projection): string {
  const [x, y] = pixel(estimate);
  const [major, minor] = [tidy(estimate[2] * pixelsPerMetre), tidy(estimate[3] * pixelsPerMetre)];
  // The screen's y axis points down.
  const angle = -estimate[4];
  const [dx, dy] = [major * Math.cos(angle), major * Math.sin(angle)];
  const arc = `A${major},${minor} ${tidy((angle * 180) / Math.PI)} 0 0`;
  return `M${x - dx},${y - dy}${arc} ${x + dx},${y + dy}${arc} ${x - dx},${y - dy}`;
}

export function path(name: string, pieces: readonly string[]): SVGElement {
  return svg('path', { class: name, d: pieces.join('') });
}

/** Each sensor's estimate with its ellipse, the chosen sensor's on top, and a cross at the truth. */
export function estimateShapes(frame: MapFrame, sensor: number, target: string, projection: Projection): SVGElement[] {
  const all = estimatesOf(frame, target);
  const own = all.length > 0 && frame.estimates[sensor];
  const { truth } = ownOf(frame, target) ?? {};
  const chosen = own ? [own] : [];
  const outline = (estimate: Estimate): string => ellipse(estimate, projection);
  const dot = (estimate: Estimate): string => `M${projection.pixel(estimate)}h0`;
  return [
    path('ellipses', all.map(outline)),
    path('means', all.map(dot)),
    path('chosen-ellipse', chosen.map(outline)),
    path('chosen-mean', chosen.map(dot)),
    path('truth', truth ? [`M${projection.pixel(truth)}m-7,0h14m-7,-7v14`] : []),
  ];
}
