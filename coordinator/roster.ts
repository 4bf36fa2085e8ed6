import { EventEmitter, once } from 'node:events';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { RunError } from '../src/errors.js';
import type { RunFolder } from '../src/results/store/run-folder.js';
import type { ControlTraffic } from '../src/runtime/driver.js';
import { COORDINATOR, type Connection, STATUS } from '../src/wire/handshake.js';
import { type Listener, listen, type Refusal } from '../src/wire/listen.js';
import type { Credentials } from '../src/wire/security.js';
import { Launcher } from './launcher.js';
import { RemoteSensor } from './remote-sensor.js';

export interface RosterOptions {
  host: string;
  port: number;
  credentials: Credentials;
  /** How long a sensor may take to connect. */
  waitMs: number;
  /** Start the sensors on this machine, and do not wait for others to. */
  launches: boolean;
  onListening?(port: number): void;
}

const GOODBYE_MS = 2000;
/** Local sensors start a few at a time, or the first would wait out their handshakes behind the rest. */
const MOST_STARTING = 2 * availableParallelism();

/** Which sensors' processes are connected. It starts local ones, and admits those that prove the secret. */
export class Roster {
  /** By sensor: its latest connection. */
  readonly remotes: Array<RemoteSensor | undefined>;
  readonly traffic: ControlTraffic = { messages: 0, bytes: 0 };
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private listener: Listener | undefined;
  private launcher: Launcher | undefined;
  private closed = false;

  constructor(
    private readonly ids: readonly string[],
    private readonly folder: RunFolder,
    private readonly log: Logger,
    readonly options: RosterOptions,
    /** Ends the run. */
    private readonly fail: (error: Error) => void,
  ) {
    this.remotes = ids.map(() => undefined);
  }

  async open(): Promise<void> {
    const { host, port, credentials, launches, waitMs } = this.options;
    this.listener = await listen({
      host,
      port,
      name: COORDINATOR,
      credentials,
      refuses: (caller) => this.refuses(caller),
      onConnection: (caller, connection) => this.admit(this.ids.indexOf(caller), connection),
      onStranger: (from, reason) => this.closed || this.log.warn({ from }, `refused a connection: ${reason}`),
    });
    if (this.closed) return this.listener.close();
    this.log.info({ host, port: this.listener.port }, 'listening');
    this.options.onListening?.(this.listener.port);
    if (launches) this.launcher = new Launcher(`ws://${host}:${this.listener.port}`, credentials.secret(), waitMs);
  }

  isReady(sensor: number): boolean {
    const remote = this.remotes[sensor];
    return remote?.url !== undefined && !remote.gone;
  }

  /** Starts these sensors if they are ours to start, and waits for them. Ends with those that did not come in time. */
  async summon(sensors: readonly number[]): Promise<number[]> {
    const awaited = sensors.filter((sensor) => !this.isReady(sensor));
    const before = [...this.remotes];
    // One that came and went again is not waited for: the run finds it gone.
    const isAbsent = (sensor: number): boolean => this.remotes[sensor] === before[sensor] || !this.remotes[sensor]?.url;
    const deadline = AbortSignal.timeout(this.options.waitMs);
    let launched = 0;
    while (awaited.some(isAbsent) && !deadline.aborted && !this.closed) {
      while (launched < awaited.length && awaited.slice(0, launched).filter(isAbsent).length < MOST_STARTING) {
        const sensor = awaited[launched++];
        this.launch(sensor, () => isAbsent(sensor));
      }
      await once(this.changes, 'change', { signal: deadline }).catch(() => {});
    }
    return awaited.filter(isAbsent);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.changes.emit('change');
    this.listener?.close();
    const dropAll = (): void => {
      for (const remote of this.remotes) remote?.drop('closed', 'the run is over');
    };
    const timer = setTimeout(dropAll, GOODBYE_MS);
    await Promise.all(this.remotes.map((remote) => remote?.ask({ type: 'stop' })));
    clearTimeout(timer);
    dropAll();
    await this.launcher?.stop();
  }

  private launch(sensor: number, isAbsent: () => boolean): void {
    const id = this.ids[sensor];
    this.launcher?.start(id, join(this.folder.path, this.folder.logFile(sensor)), (reason) => {
      if (!this.closed && isAbsent()) this.fail(new RunError(`sensor ${id} ended before it connected: ${reason}`));
    });
  }

  private refuses(caller: string): Refusal | undefined {
    const sensor = this.ids.indexOf(caller);
    if (sensor < 0) return { status: STATUS.refused, reason: 'the scenario has no sensor of that id' };
    const remote = this.remotes[sensor];
    return remote && !remote.gone ? { status: STATUS.later, reason: 'that sensor is connected already' } : undefined;
  }

  private admit(sensor: number, connection: Connection): void {
    const { credentials, waitMs } = this.options;
    const id = this.ids[sensor];
    this.remotes[sensor] = new RemoteSensor(
      connection,
      credentials.security.scheme,
      this.traffic,
      {
        onHello: () => this.changes.emit('change'),
        onLogs: (lines) => this.folder.append(this.folder.logFile(sensor), lines),
        onFailed: this.fail,
        onGone: (_cause, detail) => {
          if (this.closed) return;
          this.log.warn({ gone: id }, `${id} is gone: ${detail}`);
          if (this.remotes[sensor]?.url) this.launcher?.kill(id);
        },
      },
      // Many processes starting at once can starve each other, so the run's own timeout starts later.
      waitMs,
    );
  }
}
