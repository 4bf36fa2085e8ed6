import { type Markish, plot, ruleY, type Scale, type ScaleOptions } from '@observablehq/plot';
import { byId, html, sayInstead } from './dom.js';
import { PLOT_CSS } from './shapes.js';

export const CHART = { height: 220, marginTop: 26, marginBottom: 36, marginLeft: 46, style: PLOT_CSS };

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

  draw(steps: number, y: ScaleOptions & { label: string }, marks: Markish[]): void {
    const width = byId(this.id).clientWidth;
    const chart = plot({
      ...CHART,
      width,
      ariaLabel: `${y.label}, by step`,
      x: { label: 'Step', domain: [0, steps], ticks: Math.min(steps, width / 80), tickFormat: ',d' },
      y: { ...y, grid: true, nice: true },
      marks: [...marks, ruleY([0], { strokeOpacity: 0.4 })],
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
    if (this.x) this.cursor.style.transform = `translateX(${this.x.apply(step)}px)`;
  }
}
