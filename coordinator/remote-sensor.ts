import { isIPv6 } from 'node:net';
import { InputError, messageOf, ProtocolError, RunError } from '../src/errors.js';
import type { ControlTraffic } from '../src/runtime/driver.js';
import { encode, framedBytes } from '../src/wire/codec.js';
import type { Answer, Command } from '../src/wire/control.js';
import type { Connection } from '../src/wire/handshake.js';
import { Pulse } from '../src/wire/pulse.js';
import { decodeAnswer } from './answers.js';

export interface RemoteEvents {
  onHello(): void;
  onLogs(lines: string): void;
  /** The sensor met an error that ends the run. */
  onFailed(error: Error): void;
  onGone(cause: 'closed' | 'silent', detail: string): void;
}

const ANSWERS = {
  assign: 'assigned',
  link: 'linked',
  step: 'done',
  flush: 'flushed',
  crash: 'bye',
  stop: 'bye',
} as const;
type AnswerTo<C extends Command> = Extract<Answer, { type: (typeof ANSWERS)[C['type']] }>;

/** The coordinator's end of its connection to one sensor's process. */
export class RemoteSensor {
  /** Where its neighbours can dial it, once it has said hello. */
  url: string | undefined;
  gone: 'closed' | 'silent' | undefined;
  private pulse: Pulse;
  private awaited: { type: string; resolve(answer: Answer | undefined): void } | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly scheme: 'ws' | 'wss',
    private readonly traffic: ControlTraffic,
    private readonly events: RemoteEvents,
    timeoutMs: number,
  ) {
    const { ws } = connection;
    this.pulse = this.watch(timeoutMs);
    for (const event of ['message', 'ping', 'pong']) ws.on(event, () => this.pulse.heard());
    ws.on('error', (error) => this.drop('closed', error.message));
    ws.on('close', () => this.drop('closed', 'its connection closed'));
    ws.on('message', (data: Buffer, isBinary) => {
      try {
        this.count(data.length, true);
        this.hear(data, isBinary);
      } catch (error) {
        if (error instanceof ProtocolError) this.drop('closed', `a bad frame: ${error.message}`);
        else events.onFailed(error instanceof Error ? error : new RunError(messageOf(error)));
      }
    });
  }

  setTimeout(timeoutMs: number): void {
    if (this.gone) return;
    this.pulse.stop();
    this.pulse = this.watch(timeoutMs);
  }

  /** Ends with the sensor's answer, or with nothing once the sensor is gone. */
  ask<C extends Command>(command: C): Promise<AnswerTo<C> | undefined> {
    if (this.gone) return Promise.resolve(undefined);
    const payload = encode(command);
    this.count(payload.length, false);
    this.connection.ws.send(payload);
    this.awaited?.resolve(undefined);
    return new Promise((resolve) => {
      this.awaited = { type: ANSWERS[command.type], resolve: (answer) => resolve(answer as AnswerTo<C> | undefined) };
    });
  }

  drop(cause: 'closed' | 'silent', detail: string): void {
    if (this.gone) return;
    this.gone = cause;
    this.pulse.stop();
    this.connection.ws.terminate();
    this.awaited?.resolve(undefined);
    this.events.onGone(cause, detail);
  }

  private watch(timeoutMs: number): Pulse {
    const silent = (): void => this.drop('silent', `no answer for ${timeoutMs / 1000} s`);
    return new Pulse(timeoutMs, () => this.connection.ws.ping(), silent);
  }

  private hear(data: Buffer, isBinary: boolean): void {
    const answer = decodeAnswer(data, isBinary);
    if (answer.logs) this.events.onLogs(answer.logs);
    if (answer.type === 'failed') {
      this.events.onFailed(answer.badInput ? new InputError(answer.message) : new RunError(answer.message));
    } else if (answer.type === 'hello') {
      const host = answer.host ?? this.connection.socket.remoteAddress?.replace(/^::ffff:/, '') ?? '';
      this.url = `${this.scheme}://${isIPv6(host) ? `[${host}]` : host}:${answer.port}`;
      this.events.onHello();
    } else if (answer.type === this.awaited?.type) {
      this.awaited.resolve(answer);
      this.awaited = undefined;
    }
  }

  private count(payloadBytes: number, fromSensor: boolean): void {
    this.traffic.messages++;
    this.traffic.bytes += framedBytes(payloadBytes, fromSensor);
  }
}
