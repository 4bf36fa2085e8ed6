const TICKS = 4;

/**
 * Notices when the other end of a connection has gone quiet. It counts its own ticks and not the clock, so a process
 * that was itself starved or suspended does not blame the other.
 */
export class Pulse {
  private quietTicks = 0;
  private readonly timer: NodeJS.Timeout;

  /** Calls `ping` at each tick after a quiet one, and `dead` after `timeoutMs` to 1.25 times that with no word. */
  constructor(timeoutMs: number, ping: () => void, dead: () => void) {
    this.timer = setInterval(() => {
      if (++this.quietTicks > TICKS) dead();
      else if (this.quietTicks > 1) ping();
    }, timeoutMs / TICKS);
  }

  heard(): void {
    this.quietTicks = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
