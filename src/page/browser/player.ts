import { count } from '../../text/numbers.js';
import type { MapFrame, RunData } from '../page-format.js';
import { byId, say } from './dom.js';

const TICK_MS = 60;
/** A long run skips frames, so that playing it takes no more ticks than this. */
const MOST_TICKS = 1000;
const BEFORE_SET_UP: MapFrame = { step: 0, error: null, targets: [], estimates: [], down: [] };

/** The slider and the play button, which choose the frame on show. */
export class Player {
  private readonly slider = byId<HTMLInputElement>('step');
  private readonly button = byId<HTMLButtonElement>('play');
  private frames: MapFrame[] = [];
  private steps = 0;
  private timer?: number;

  constructor(private readonly onChange: () => void) {
    this.slider.addEventListener('input', () => {
      this.pause();
      this.moveTo(this.index);
    });
    this.button.addEventListener('click', () => (this.timer === undefined ? this.play() : this.pause()));
  }

  get frame(): MapFrame {
    return this.frames[this.index] ?? BEFORE_SET_UP;
  }

  /** A viewer who is at the newest step stays at the newest, and any other stays where they are. */
  load({ frames, summary }: RunData): void {
    const step = this.atEnd ? Number.POSITIVE_INFINITY : this.frame.step;
    this.frames = frames;
    this.steps = summary.steps;
    this.slider.max = String(Math.max(0, frames.length - 1));
    this.button.disabled = this.slider.disabled = frames.length < 2;
    this.moveTo(this.indexOf(step));
  }

  seek(step: number): void {
    this.pause();
    this.moveTo(this.indexOf(step));
  }

  private get index(): number {
    return this.slider.valueAsNumber;
  }

  private get atEnd(): boolean {
    return this.index >= this.frames.length - 1;
  }

  private indexOf(step: number): number {
    return this.frames.findLastIndex((frame) => frame.step <= step);
  }

  private moveTo(index: number): void {
    this.slider.valueAsNumber = index;
    const text = this.frame.step === 0 ? 'Set-up' : `Step ${count(this.frame.step)} of ${count(this.steps)}`;
    this.slider.setAttribute('aria-valuetext', text);
    say('step-text', text);
    this.onChange();
  }

  private play(): void {
    if (this.atEnd) this.moveTo(0);
    this.button.textContent = 'Pause';
    this.timer = window.setInterval(() => {
      this.moveTo(this.index + Math.ceil(this.frames.length / MOST_TICKS));
      if (this.atEnd) this.pause();
    }, TICK_MS);
  }

  private pause(): void {
    window.clearInterval(this.timer);
    this.timer = undefined;
    this.button.textContent = 'Play';
  }
}
