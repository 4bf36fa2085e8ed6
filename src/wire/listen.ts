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

/** A caller that has proved nothing yet. */
interface Caller {
  address: string | undefined;
  secret: string;
  timer: NodeJS.Timeout;
}

/** Past so many of those the oldest is dropped, so that idle ones cannot block a sensor. */
const MOST_UNPROVEN = 256;
/** A neighbour that is refused dials again several times a second, and is reported this often. */
const REPORT_MS = 60_000;

/** Accepts only callers that prove the secret and share the terms. Anything else is reported and closed. */
export async function listen(options: ListenOptions): Promise<Listener> {
  const { credentials, name, terms = {} } = options;
  const unproven = new Map<Socket, Caller>();
  const reported = new Set<string>();

  function report(address: string | undefined, reason: string): void {
    const key = `${address} ${reason}`;
    if (reported.has(key)) return;
    reported.add(key);
    setTimeout(() => reported.delete(key), REPORT_MS).unref();
    options.onStranger(address, reason);
  }
  /** True the first time. */
  function settle(socket: Socket): boolean {
    clearTimeout(unproven.get(socket)?.timer);
    return unproven.delete(socket);
  }
  function drop(socket: Socket, reason: string): void {
    const address = unproven.get(socket)?.address;
    if (settle(socket)) report(address, reason);
    socket.destroy();
  }
  function refuse(socket: Socket, { status, reason }: Refusal, headers: string[] = []): void {
    report(unproven.get(socket)?.address, reason);
    settle(socket);
    const refusal = `${REFUSAL}: ${Buffer.from(reason).toString('base64')}`;
    socket.write(
      [`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, refusal, ...headers, 'Content-Length: 0', '\r\n'].join('\r\n'),
    );
    socket.destroySoon();
  }

  const http = createHttpServer();
  http.on('clientError', (error, socket) => drop(socket as Socket, causeOfFailure(error) ?? 'not HTTP'));
  http.on('request', ({ socket }: IncomingMessage) => refuse(socket, { status: 426, reason: 'not a WebSocket' }));
  http.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    const { secret } = unproven.get(socket) ?? {};
    if (secret === undefined) return;
    // Browsers always send an Origin, and our processes never do.
    const greeting =
      request.headers.origin === undefined ? greetingIn(request.headers, 'dialler', socket, secret) : 'a web page';
    if (typeof greeting === 'string') return refuse(socket, { status: STATUS.refused, reason: greeting });
    const own = `${GREETING}: ${greet({ name, terms }, 'listener', socket, secret)}`;
    const difference = differenceOf(terms, greeting);
    const refusal = difference ? { status: STATUS.refused, reason: difference } : options.refuses(greeting.name);
    if (refusal) return refuse(socket, refusal, [own]);
    new WebSocketServer({ noServer: true, clientTracking: false, ...SOCKET_OPTIONS })
      .on('headers', (headers) => headers.push(own))
      .handleUpgrade(
        request,
        socket,
        head,
        (ws) => settle(socket) && options.onConnection(greeting.name, { ws, socket }),
      );
  });

  const server = createServer({ noDelay: true }, (plain) => {
    const address = plain.remoteAddress;
    try {
      const secret = credentials.secret();
      const socket = credentials.security.asListener(plain, secret);
      unproven.set(socket, {
        address,
        secret,
        timer: setTimeout(() => drop(socket, 'no proof in time'), HANDSHAKE_MS).unref(),
      });
      socket.on('error', (error) => drop(socket, causeOfFailure(error) ?? 'it left without a proof'));
      socket.on('close', () => drop(socket, 'it left without a proof'));
      http.emit('connection', socket);
    } catch (error) {
      report(address, messageOf(error));
      plain.destroy();
    }
    const [oldest] = unproven.keys();
    if (unproven.size > MOST_UNPROVEN) drop(oldest, 'too many callers without a proof');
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
      for (const socket of unproven.keys()) if (settle(socket)) socket.destroy();
    },
  };
}

/** Debian maps a machine's own name to 127.0.1.1, where no other host can reach it. Such a name stands for all its addresses. */
async function reachable(host: string): Promise<string | undefined> {
  if (isIP(host) || /(^|\.)localhost$/i.test(host)) return host;
  const { address } = await lookup(host);
  return address.startsWith('127.') || address === '::1' ? undefined : address;
}
