import { clockText, parseClock } from '../../../text/clock.js';
import { count } from '../../../text/numbers.js';
import type { MapFrame, RunData } from '../page-format.js';
import { byId, say, svg } from './dom.js';
import { clockOf, doubtedSpans, hasClock } from './frames.js';

const TICK_MS = 60;
/** A long run skips frames, so that playing it takes no more ticks than this. */
const MOST_TICKS = 1000;
const BEFORE_SET_UP: MapFrame = { step: 0, targets: [], estimates: [], down: [] };

/** The slider, the play button and the box for a time, which choose the frame on show. */
export class Player {
  /** The step that the viewer chose. With none, the page stays at the newest. */
  step: number | undefined;
  private readonly slider = byId<HTMLInputElement>('step');
  private readonly button = byId<HTMLButtonElement>('play');
  private readonly box = byId<HTMLInputElement>('go-to');
  private timer?: number;

  /** `onRest` is called once the step has stopped changing. */
  constructor(
    private data: RunData,
    private readonly onChange: () => void,
    private readonly onRest: (hasJumped: boolean) => void,
  ) {
    this.slider.addEventListener('input', () => {
      this.pause();
      this.choose(this.index);
    });
    this.slider.addEventListener('change', () => onRest(false));
    this.button.addEventListener('click', () => (this.timer === undefined ? this.play() : this.pause()));
    this.box.addEventListener('input', () => this.box.setCustomValidity(''));
    this.box.form?.addEventListener('submit', (event) => {
      event.preventDefault();
      this.goTo(this.box.value);
    });
  }

  get frame(): MapFrame {
    return this.data.frames[this.index] ?? BEFORE_SET_UP;
  }

  load(data: RunData): void {
    this.data = data;
    const { frames } = data;
    this.slider.max = String(Math.max(0, frames.length - 1));
    this.button.disabled = this.slider.disabled = frames.length < 2;
    this.box.placeholder = hasClock(data) ? clockText(frames.at(-1)?.time ?? 0, clockOf(data)) : 'step';
    this.moveTo(this.indexOf(this.step ?? Number.POSITIVE_INFINITY));
  }

  /** Marks the steps in which the target is in doubt, under the slider. */
  drawTrust(target: string): void {
    const last = Math.max(1, this.data.frames.length - 1);
    const share = (frames: number): string => `${(100 * frames) / last}%`;
    const spans = doubtedSpans(this.data, target);
    byId('trust-strip').replaceChildren(
      ...spans.map(([from, to]) =>
        svg('rect', { x: share(from), width: share(Math.max(1, to - from)), height: '100%' }),
      ),
    );
  }

  seek(step: number): void {
    this.pause();
    this.choose(this.indexOf(step));
    this.onRest(true);
  }

  private get index(): number {
    return this.slider.valueAsNumber;
  }

  private get atEnd(): boolean {
    return this.index >= this.data.frames.length - 1;
  }

  private indexOf(step: number): number {
    return Math.max(
      0,
      this.data.frames.findLastIndex((frame) => frame.step <= step),
    );
  }

  private goTo(text: string): void {
    const { frames, manifest, frameStride } = this.data;
    const step = (hasClock(this.data) ? /^\s*step\s*([\d,]+)\s*$/i : /^\s*(?:step)?\s*([\d,]+)\s*$/i).exec(text)?.[1];
    const timed = hasClock(this.data) ? frames.filter(({ time }) => time !== undefined) : [];
    const [first, last] = [timed[0]?.time ?? 0, timed.at(-1)?.time ?? 0];
    const time = parseClock(text, first) ?? Number.NaN;
    const gap = (frame: MapFrame): number => Math.abs((frame.time ?? 0) - time);
    const nearest = timed.reduce((best, frame) => (gap(frame) < gap(best) ? frame : best), timed[0]);
    const number = step === undefined ? Number.NaN : Number(step.replaceAll(',', ''));
    const [firstStep, lastStep] = [frames[0]?.step ?? 0, frames.at(-1)?.step ?? 0];
    // A time typed to the minute stands for all of that minute.
    const early = /^[^:]*:\d\d[^:]*$/.test(text) ? 60 : 0;
    const slack = frameStride * manifest.stepSeconds;
    if (number >= firstStep && number <= lastStep) this.seek(number);
    else if (nearest && time >= first - early - slack && time <= last + slack) this.seek(nearest.step);
    else {
      const span = [first, last].map((each) => clockText(each, clockOf(this.data))).join(' to ');
      this.box.setCustomValidity(
        nearest && step === undefined
          ? `Give a time from ${span}, or a step, such as "step 20".`
          : `Give a step from ${count(firstStep)} to ${count(lastStep)}.`,
      );
      this.box.reportValidity();
    }
  }

  private choose(index: number): void {
    this.slider.valueAsNumber = index;
    this.step = this.atEnd ? undefined : this.frame.step;
    this.moveTo(this.index);
  }

  private moveTo(index: number): void {
    this.slider.valueAsNumber = index;
    const { summary } = this.data;
    const { step, time } = this.frame;
    const text = step === 0 ? 'Set-up' : `Step ${count(step)} of ${count(summary.steps)}`;
    const clock = hasClock(this.data) && time !== undefined ? clockText(time, clockOf(this.data)) : '';
    this.slider.setAttribute('aria-valuetext', `${text} ${clock}`.trim());
    say('step-text', text);
    say('clock', clock);
    this.onChange();
  }

  private play(): void {
    if (this.atEnd) this.choose(0);
    this.button.textContent = 'Pause';
    this.timer = window.setInterval(() => {
      this.choose(this.index + Math.ceil(this.data.frames.length / MOST_TICKS));
      if (this.atEnd) this.pause();
    }, TICK_MS);
  }

  private pause(): void {
    if (this.timer === undefined) return;
    window.clearInterval(this.timer);
    this.timer = undefined;
    this.button.textContent = 'Play';
    this.onRest(false);
  }
}
