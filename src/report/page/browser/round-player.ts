import { count, percent } from '../../../text/numbers.js';
import type { Place, RunData } from '../page-format.js';
import { byId, html, say, svg } from './dom.js';
import { tracedSumsAt } from './frames.js';
import { LEAST_DRIFT } from './rounds-chart.js';

/** The radius of a sensor's disc at a disagreement of 100%, and the most that is drawn. Its area is in proportion. */
const WHOLE_PIXELS = 22;
const MOST_SHARE = 3;
const MOST_LABELS = 50;

/** Steps the map through the rounds of one traced sum. */
export class RoundPlayer {
  private readonly list = byId<HTMLSelectElement>('sum');
  private readonly slider = byId<HTMLInputElement>('round');
  private sums: RunData['tracedSums'] = [];

  constructor(seek: (step: number) => void, onChange: () => void) {
    this.list.addEventListener('change', () => {
      this.slider.value = '1';
      if (this.list.value) seek(this.sums[0].step);
      else onChange();
    });
    this.slider.addEventListener('input', onChange);
  }

  /** The discs to draw round the sensors. They show only while the map is at the traced step. */
  show(data: RunData, shownStep: number, pixels: readonly Place[]): SVGElement[] {
    const { list, slider } = this;
    const sums = tracedSumsAt(data, shownStep).filter(({ bySensor }) => bySensor);
    byId('round-choice').hidden = sums.length === 0;
    if (sums[0] !== this.sums[0]) {
      const options = sums.map(({ phase }, i) => html('option', { value: String(i) }, phase));
      say('traced-step', sums.length > 0 && count(sums[0].step));
      list.replaceChildren(html('option', { value: '' }, 'no sum'), ...options);
    }
    this.sums = sums;
    if (sums[0]?.step < shownStep - data.frameStride + 1 || sums[0]?.step >= shownStep + data.frameStride)
      list.value = '';
    const sum = list.value ? sums[Number(list.value)] : undefined;
    byId('round-label').hidden = !sum;
    if (!sum?.bySensor) {
      say('round-note');
      return [];
    }
    slider.max = String(sum.rms.length);
    const n = slider.valueAsNumber - 1;
    say(
      'round-note',
      `After round ${n + 1} of ${sum.rms.length}, the sensors are ${percent(sum.rms[n])} from the exact sum, and the worst ${percent(sum.worst[n])}.`,
      "A disc's area is that sensor's distance.",
      sum.drift[n] > LEAST_DRIFT && `Their mean has drifted by ${percent(sum.drift[n])}.`,
    );
    return sum.bySensor[n].flatMap((share, k) =>
      share === null ? [] : disc(share, pixels[k], pixels.length <= MOST_LABELS),
    );
  }
}

function disc(share: number, place: Place, isLabelled: boolean): SVGElement {
  return svg(
    'g',
    { class: 'disagreement', transform: `translate(${place})` },
    svg('circle', { r: WHOLE_PIXELS * Math.sqrt(Math.min(share, MOST_SHARE)) }),
    isLabelled ? svg('text', { y: 20 }, `${Math.round(100 * share)}%`) : '',
  );
}
