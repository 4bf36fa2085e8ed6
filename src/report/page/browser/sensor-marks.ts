import { clamp } from '../../../core/math/recent.js';
import { shortLabels } from '../../../text/labels.js';
import type { Box } from '../../figures/labels.js';
import { LETTER_PIXELS } from '../../figures/legend.js';
import type { Place } from '../page-format.js';
import { byId, svg } from './dom.js';

const MOST_LABELS = 50;
const LONGEST_LABEL = 12;
const ARROWS: Record<string, number> = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** The sensors on the map, as buttons. They are one stop for the Tab key, and the arrow keys move among them. */
export class SensorMarks {
  readonly group = svg('g');
  private readonly marks: SVGElement[];

  constructor(ids: readonly string[], choose: (sensor: number) => void) {
    const size = ids.length > MOST_LABELS ? 3.5 : 5;
    const labels = shortLabels(ids, LONGEST_LABEL);
    this.marks = ids.map((id, k) => {
      const mark = svg(
        'g',
        { class: 'sensor-mark', role: 'button', 'aria-label': `Sensor ${id}` },
        svg('title', {}, id),
        svg('circle', { class: 'target', r: 2.4 * size }),
        svg('circle', { class: 'body', r: size }),
        svg('path', { class: 'warning', d: 'M0,-10L10,8H-10ZM0,-3v4m0,3.5v0.1' }),
        svg('path', { class: 'cross', d: 'M-5,-5L5,5M-5,5L5,-5' }),
        ids.length > MOST_LABELS ? '' : svg('text', { y: -13 }, labels[k]),
      );
      mark.addEventListener('click', () => {
        choose(k);
        // On a phone the log is far below the map. Not for keys, which would lose sight of their sensor.
        byId('log').parentElement?.scrollIntoView({ block: 'nearest' });
      });
      mark.addEventListener('keydown', (event) => {
        if (!(event.key in ARROWS) && event.key !== 'Enter' && event.key !== ' ') return;
        event.preventDefault();
        const next = (k + (ARROWS[event.key] ?? 0) + ids.length) % ids.length;
        choose(next);
        this.marks[next].focus({ preventScroll: true });
      });
      return mark;
    });
    this.group.append(...this.marks);
  }

  show(
    pixels: readonly Place[],
    { down, suspect, named }: Record<'down' | 'suspect' | 'named', readonly number[]>,
    chosen: number,
    frame: Box,
  ): void {
    const stop = chosen < this.marks.length ? chosen : 0;
    for (const [k, mark] of this.marks.entries()) {
      const set = (name: string, value: string): void => {
        if (mark.getAttribute(name) !== value) mark.setAttribute(name, value);
      };
      set('transform', `translate(${pixels[k]})`);
      // The frame would cut off the end of a label, which may be all that tells it from the next.
      const label = mark.querySelector('text');
      const [x, half] = [pixels[k][0], (LETTER_PIXELS * (label?.textContent.length ?? 0)) / 2];
      label?.setAttribute('x', String(clamp(x, frame.left + half, frame.right - half) - x));
      set('aria-pressed', String(k === chosen));
      set('tabindex', k === stop ? '0' : '-1');
      for (const [name, sensors] of Object.entries({ down, suspect, named }))
        mark.classList.toggle(name, sensors.includes(k));
    }
  }
}
