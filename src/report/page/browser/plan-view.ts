import { frame, type Plot, plot, type ScaleOptions } from '@observablehq/plot';
import type { Place } from '../page-format.js';
import { PLOT_CSS } from './shapes.js';

export interface PlanView {
  width: number;
  /** The most that it may take. */
  height: number;
  centre: Place;
  /** How far it must reach from the centre along each axis, in metres. */
  reach: Place;
  labels: [x: string, y: string];
  /** Pixels left free inside the frame. */
  padding?: number;
}

const MARGINS = { marginTop: 24, marginRight: 8, marginBottom: 36 };
const DIGIT_PIXELS = 7.5;
const LEAST_HEIGHT = 220;

/** Axes with one scale for x and y, and the clip path that keeps a layer over them within the frame. */
export function planView({
  width,
  height,
  centre,
  reach,
  labels,
  padding = 4,
}: PlanView): [axes: Plot & Element, clip: string] {
  const marginLeft = 28 + DIGIT_PIXELS * Math.max(2, Math.round(Math.abs(centre[1]) + reach[1]).toString().length);
  const across = width - marginLeft - MARGINS.marginRight;
  const margins = MARGINS.marginTop + MARGINS.marginBottom;
  const down = Math.min(height - margins, Math.max(LEAST_HEIGHT, (across * reach[1]) / reach[0]));
  const metresPerPixel = Math.max(reach[0] / (across - 2 * padding), reach[1] / (down - 2 * padding));
  const axis = (middle: number, pixels: number): ScaleOptions => ({
    domain: [middle - pixels * metresPerPixel, middle + pixels * metresPerPixel],
    tickFormat: '~f',
    ticks: pixels / Math.max(55, 1.5 * DIGIT_PIXELS * Math.round(middle).toString().length),
  });
  const axes = plot({
    ...MARGINS,
    marginLeft,
    width,
    height: down + margins,
    style: PLOT_CSS,
    x: { ...axis(centre[0], across), label: labels[0] },
    y: { ...axis(centre[1], down), label: labels[1] },
    marks: [frame({ strokeOpacity: 0.2 })],
  });
  return [axes, `inset(${MARGINS.marginTop}px ${MARGINS.marginRight}px ${MARGINS.marginBottom}px ${marginLeft}px)`];
}
