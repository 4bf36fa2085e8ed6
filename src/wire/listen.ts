import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer as createHttpServer, type IncomingMessage, STATUS_CODES } from 'node:http';
import { type AddressInfo, createServer, isIP, type Socket } from 'node:net';
import { WebSocketServer } from 'ws';
import { messageOf, RunError } from '../errors.js';
import {
  type Connection,
  differenceOf,
  GREETING,
  greet,
  greetingIn,
  HANDSHAKE_MS,
  REFUSAL,
  SOCKET_OPTIONS,
  STATUS,
  type Terms,
} from './handshake.js';
import { type Credentials, causeOfFailure } from './security.js';

export interface Refusal {
  status: number;
  reason: string;
}

export interface ListenOptions {
  host: string;
  /** 0 takes any free port. */
  port: number;
  name: string;
  terms?: Terms;
  credentials: Credentials;
  /** Why a caller that has the secret may not connect, if so. */
  refuses(caller: string): Refusal | undefined;
  onConnection(caller: string, connection: Connection): void;
  onStranger(address: string | undefined, reason: string): void;
}

export interface Listener {
  port: number;
  close(): void;
}

/** Past so many callers that have proved nothing yet the oldest is dropped, so that idle ones cannot block a sensor. */
const MOST_UNPROVEN = 256;
/** A neighbour that is refused dials again several times a second, and is reported this often. */
const REPORT_MS = 60_000;

/** Accepts only callers that prove the secret and share the terms. Anything else is reported and closed. */
export async function listen(options: ListenOptions): Promise<Listener> {
  const unproven = new Set<(reason?: string) => void>();
  const reported = new Set<string>();

  function report(address: string | undefined, reason: string): void {
    const key = `${address} ${reason}`;
    if (reported.has(key)) return;
    reported.add(key);
    setTimeout(() => reported.delete(key), REPORT_MS).unref();
    options.onStranger(address, reason);
  }

  const server = createServer({ noDelay: true }, (plain) => {
    const address = plain.remoteAddress;
    const timer = setTimeout(drop, HANDSHAKE_MS, 'no proof in time').unref();
    function settle(reason?: string): boolean {
      clearTimeout(timer);
      const isFirst = unproven.delete(drop);
      if (isFirst && reason) report(address, reason);
      return isFirst;
    }
    function drop(reason?: string): void {
      if (settle(reason)) plain.destroy();
    }
    const [oldest] = unproven.add(drop);
    if (unproven.size > MOST_UNPROVEN) oldest('too many callers without a proof');
    plain.on('error', () => {});
    answer(plain, options, settle).catch((error: unknown) => drop(causeOfFailure(error) ?? messageOf(error)));
  });
  try {
    await once(server.listen(options.port, await reachable(options.host)), 'listening');
  } catch (error) {
    throw new RunError(`cannot listen on ${options.host}, port ${options.port}: ${messageOf(error)}`);
  }
  server.on('error', (error) => report(undefined, error.message));
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      server.close();
      for (const drop of unproven) drop();
    },
  };
}

/** Takes one caller through TLS and the greeting. `settle` is told how that ended, and says whether the caller is still wanted. */
async function answer(plain: Socket, options: ListenOptions, settle: (reason?: string) => boolean): Promise<void> {
  const { credentials, name, terms = {} } = options;
  const secret = credentials.secret();
  const socket = await credentials.security.asListener(plain, secret);
  const [request, head] = await openingOf(socket);
  const refuse = ({ status, reason }: Refusal, ...headers: string[]): void => {
    settle(reason);
    const lines = [
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
      `${REFUSAL}: ${Buffer.from(reason).toString('base64')}`,
    ];
    socket.write([...lines, ...headers, 'Content-Length: 0', '\r\n'].join('\r\n'));
    socket.destroySoon();
  };
  if (!head) return refuse({ status: 426, reason: 'not a WebSocket' });
  // Browsers always send an Origin, and our processes never do.
  const greeting =
    request.headers.origin === undefined ? greetingIn(request.headers, 'dialler', socket, secret) : 'a web page';
  if (typeof greeting === 'string') return refuse({ status: STATUS.refused, reason: greeting });
  const own = `${GREETING}: ${greet({ name, terms }, 'listener', socket, secret)}`;
  const difference = differenceOf(terms, greeting);
  const refusal = difference ? { status: STATUS.refused, reason: difference } : options.refuses(greeting.name);
  if (refusal) return refuse(refusal, own);
  new WebSocketServer({ noServer: true, clientTracking: false, ...SOCKET_OPTIONS })
    .on('headers', (headers) => headers.push(own))
    .handleUpgrade(request, socket, head, (ws) => settle() && options.onConnection(greeting.name, { ws, socket }));
}

/** A caller's request, and if it asks for a WebSocket the bytes that followed. */
function openingOf(socket: Socket): Promise<[IncomingMessage, Buffer?]> {
  return new Promise((resolve, reject) => {
    socket.on('error', reject).on('close', () => reject(new RunError('it left without a proof')));
    createHttpServer((request) => resolve([request]))
      .on('upgrade', (request, _socket, head) => resolve([request, head]))
      .on('clientError', () => reject(new RunError('not HTTP')))
      .emit('connection', socket);
  });
}

/** Debian maps a machine's own name to 127.0.1.1, where no other host can reach it. Such a name stands for all its addresses. */
async function reachable(host: string): Promise<string | undefined> {
  if (isIP(host) || /(^|\.)localhost$/i.test(host)) return host;
  const { address } = await lookup(host);
  return address.startsWith('127.') || address === '::1' ? undefined : address;
}
