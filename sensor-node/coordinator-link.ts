import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { InputError, messageOf, RunError } from '../src/errors.js';
import { decode, encode } from '../src/wire/codec.js';
import type { AnswerWithLogs, Command } from '../src/wire/control.js';
import { dial, Refused } from '../src/wire/dial.js';
import { COORDINATOR, type Connection } from '../src/wire/handshake.js';
import { Pulse } from '../src/wire/pulse.js';
import type { Credentials } from '../src/wire/security.js';

const RETRY_MS = 250;
/** The coordinator does the disk's work, so it is given this many timeouts. */
const PATIENCE = 3;
const DEFAULT_TIMEOUT_MS = 8000;

export interface Joining {
  url: string;
  id: string;
  credentials: Credentials;
  waitMs: number;
}

/** A sensor's one connection to the coordinator. */
export class CoordinatorLink {
  private pulse: Pulse | undefined;

  private constructor(
    private readonly connection: Connection,
    onCommand: (command: Command) => void,
    private readonly onLost: (reason: string) => void,
  ) {
    const { ws } = connection;
    this.setTimeout(DEFAULT_TIMEOUT_MS);
    for (const event of ['message', 'ping', 'pong']) ws.on(event, () => this.pulse?.heard());
    ws.on('error', (error) => onLost(error.message));
    ws.on('close', () => onLost('it closed the connection'));
    ws.on('message', (data) => {
      try {
        onCommand(decode(data as Buffer) as Command);
      } catch (error) {
        onLost(`a bad message: ${messageOf(error)}`);
      }
    });
  }

  /** Tries for `waitMs`, since the coordinator may not have started, and its name may not resolve yet. */
  static async join(
    { url, id, credentials, waitMs }: Joining,
    log: Logger,
    onCommand: (command: Command) => void,
    onLost: (reason: string) => void,
  ): Promise<CoordinatorLink> {
    const deadline = performance.now() + waitMs;
    let link: CoordinatorLink | undefined;
    for (let attempt = 1; !link; attempt++) {
      try {
        await dial(url, { dialler: id, listener: COORDINATOR }, credentials, (connection) => {
          link = new CoordinatorLink(connection, onCommand, onLost);
        });
      } catch (error) {
        if (error instanceof InputError) throw error;
        if (error instanceof Refused) throw new RunError(`the coordinator at ${url} refused ${id}: ${error.message}`);
        const why = messageOf(error) || 'no connection';
        if (performance.now() > deadline)
          throw new RunError(`no coordinator at ${url} after ${waitMs / 1000} s: ${why}`);
        if (attempt === 1) log.info(`no coordinator at ${url} yet (${why}): retrying for ${waitMs / 1000} s`);
        await sleep(RETRY_MS);
      }
    }
    return link;
  }

  setTimeout(timeoutMs: number): void {
    const patience = PATIENCE * Math.max(timeoutMs, DEFAULT_TIMEOUT_MS / PATIENCE);
    this.pulse?.stop();
    this.pulse = new Pulse(
      patience,
      () => this.connection.ws.ping(),
      () => this.onLost(`no answer for ${patience / 1000} s`),
    );
  }

  /** Ends once the answer has left this process. */
  send(answer: AnswerWithLogs): Promise<void> {
    return new Promise((resolve) => this.connection.ws.send(encode(answer), () => resolve()));
  }
}
