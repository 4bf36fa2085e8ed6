import { type Markish, plot, rect, ruleY, type Scale, type ScaleOptions } from '@observablehq/plot';
import { timeOfDay } from '../../../text/clock.js';
import { count } from '../../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { byId, html, sayInstead } from './dom.js';
import { clockOf, doubtedSpans, hasClock, timeOf } from './frames.js';
import { PLOT_CSS } from './shapes.js';

export const CHART = { height: 220, marginTop: 26, marginBottom: 48, marginLeft: 46, marginRight: 28, style: PLOT_CSS };

const TICK_PIXELS = 100;

/** The steps that the page has, each tick with its time under it. */
export function stepAxis(data: RunData, width: number): ScaleOptions {
  const { frames, summary } = data;
  const first = frames[0]?.step ?? 0;
  const tickFormat = (step: number): string => {
    const time = step > 0 && hasClock(data) ? timeOf(data, step) : undefined;
    return time === undefined ? count(step) : `${count(step)}\n${timeOfDay(time, clockOf(data))}`;
  };
  return {
    label: 'Step',
    domain: [first, summary.steps],
    ticks: Math.min(summary.steps - first, width / TICK_PIXELS),
    tickFormat,
  };
}

export function doubtMarks(data: RunData, target: string): Markish {
  const spans = doubtedSpans(data, target).map((ends) => ends.map((index) => data.frames[index].step));
  return rect(spans, { x1: '0', x2: '1', fill: 'var(--trouble)', fillOpacity: 0.18, className: 'in-doubt' });
}

/** A chart over the steps, with a line at the step on show. A click on it goes to that step. */
export class StepChart {
  private readonly cursor = html('div', { class: 'cursor' });
  private x?: Scale;

  constructor(
    private readonly id: string,
    seek: (step: number) => void,
  ) {
    this.cursor.style.top = `${CHART.marginTop}px`;
    this.cursor.style.bottom = `${CHART.marginBottom}px`;
    byId(id).addEventListener('click', ({ clientX }) => {
      if (this.x?.invert) seek(Math.round(this.x.invert(clientX - byId(id).getBoundingClientRect().left)));
    });
  }

  draw(data: RunData, target: string, y: ScaleOptions & { label: string }, marks: Markish[]): void {
    const width = byId(this.id).clientWidth;
    const chart = plot({
      ...CHART,
      width,
      ariaLabel: `${y.label}, by step`,
      x: stepAxis(data, width),
      y: { ...y, grid: true, nice: true },
      marks: [doubtMarks(data, target), ...marks, ruleY([0], { strokeOpacity: 0.4 })],
    });
    chart.classList.add('seekable');
    this.x = chart.scale('x');
    byId(this.id).replaceChildren(chart, this.cursor);
  }

  leaveOut(why: string): void {
    this.x = undefined;
    sayInstead(this.id, why);
  }

  show(step: number): void {
    if (!this.x) return;
    // A live chart may be a few steps behind.
    const [, last] = this.x.domain ?? [];
    this.cursor.style.transform = `translateX(${this.x.apply(Math.min(step, last))}px)`;
  }
}
