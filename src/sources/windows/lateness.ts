import { latenessOf, type RecordingSettings } from '../../scenario/recording-keys.js';

/** By default a step waits at most so many seconds, or so many steps if that is longer. */
const MOST = { seconds: 10, steps: 3 };
/** A delay is remembered for this long, and up to twice that. */
const MEMORY_SECONDS = 60;
/** The next delay may be a little longer than any so far. */
const MARGIN = 1.1;
/** At the start, sensors that have not been heard are waited for so long, and a stream whose time has not moved so long. */
const UNHEARD_SECONDS = 2;
const UNMOVED_SECONDS = 3;

/** How long a live step waits after its end: `recording.lateness`, or else as long as the sensors' delays have needed. */
export class Lateness {
  private readonly least: number;
  private readonly most: number;
  /** The longest wait that was needed in this spell of the memory, and in the one before. */
  private needed = [0, 0];
  private spell = 0;
  /** The wait while the sensors have yet to show their delays. */
  private opening = 0;
  private readonly heard = new Set<number>();

  constructor(
    private readonly settings: Pick<RecordingSettings, 'step' | 'lateness'>,
    private readonly sensors: number,
  ) {
    this.least = latenessOf(settings);
    this.most = settings.lateness ?? Math.max(MOST.seconds, MOST.steps * settings.step);
  }

  get seconds(): number {
    return Math.min(this.most, this.least + Math.max(this.opening, MARGIN * Math.max(...this.needed)));
  }

  /** Takes a reading that came so long after the end of its step, when the stream had run for `elapsed` by its own time. */
  see(delay: number, elapsed: number): void {
    const spell = Math.floor(elapsed / MEMORY_SECONDS);
    if (spell !== this.spell) [this.needed, this.spell] = [[0, this.needed[0]], spell];
    // A longer one is a broken clock or a backlog, which is no reason to hold every position back.
    if (delay <= this.most) this.needed[0] = Math.max(this.needed[0], delay);
  }

  /**
   * Until some readings have `lasted` by the wall clock, one sensor's first batch must not end steps for the others.
   * And until the stream's time has moved, it may be slower than the wall clock.
   */
  open(sensor: number, elapsed: number, lasted: number): void {
    const isAwaited = this.heard.add(sensor).size < this.sensors && lasted < UNHEARD_SECONDS;
    this.opening = Math.max(
      isAwaited ? elapsed + UNHEARD_SECONDS - lasted : 0,
      elapsed < this.settings.step ? UNMOVED_SECONDS : 0,
    );
  }
}
