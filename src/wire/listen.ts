import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import { messageOf, ProtocolError, RunError } from '../errors.js';
import { encode } from './codec.js';
import {
  CLOSE,
  type Credentials,
  decodeStrings,
  HANDSHAKE_MS,
  newSecret,
  type Parties,
  prove,
  SOCKET_OPTIONS,
  sameProof,
} from './handshake.js';

/** A WebSocket whose other end has proved the secret, with the socket under it. */
export interface Connection {
  ws: WebSocket;
  socket: Socket;
}

export interface Refusal {
  code: number;
  reason: string;
}

export interface ListenOptions {
  host: string;
  /** 0 takes any free port. */
  port: number;
  name: string;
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

/** Callers that have proved nothing yet. Past this many, the oldest is dropped, so that idle ones cannot block a sensor. */
const MOST_UNPROVEN = 256;
const MOST_UNPROVEN_BYTES = 16_384;

/** Accepts only callers that prove the secret. Anything else is reported and closed, and costs nothing more. */
export async function listen(options: ListenOptions): Promise<Listener> {
  const { tls } = options.credentials;
  const server: Server = tls ? createTlsServer({ ...tls, handshakeTimeout: HANDSHAKE_MS }) : createServer();
  const upgrader = new WebSocketServer({ noServer: true, clientTracking: false, ...SOCKET_OPTIONS });
  const unproven = new Map<Socket, NodeJS.Timeout>();

  /** True the first time, so that each stranger is reported once. */
  function settle(socket: Socket): boolean {
    clearTimeout(unproven.get(socket));
    return unproven.delete(socket);
  }
  function drop(socket: Socket, reason: string, status?: string): void {
    if (settle(socket)) options.onStranger(socket.remoteAddress, reason);
    if (status) socket.write(`HTTP/1.1 ${status}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`);
    socket.destroySoon();
  }

  server.on(tls ? 'secureConnection' : 'connection', (socket: Socket) => {
    unproven.set(socket, setTimeout(() => drop(socket, 'no proof in time'), HANDSHAKE_MS).unref());
    socket.on('error', () => socket.destroy());
    const address = socket.remoteAddress;
    socket.on('close', () => settle(socket) && options.onStranger(address, 'it left without a proof'));
    const [oldest] = unproven.keys();
    if (unproven.size > MOST_UNPROVEN) drop(oldest, 'too many callers without a proof');
  });
  server.on('tlsClientError', (error: Error, socket: Socket) =>
    options.onStranger(socket.remoteAddress, error.message),
  );
  server.on('clientError', (_error, socket) => drop(socket as Socket, 'not HTTP', '400 Bad Request'));
  server.on('request', ({ socket }: IncomingMessage) => drop(socket, 'not a WebSocket', '426 Upgrade Required'));
  server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    // Browsers always send an Origin, and our processes never do.
    if (request.headers.origin !== undefined || request.headers['sec-websocket-origin'] !== undefined) {
      drop(socket, 'a web page', '403 Forbidden');
      return;
    }
    upgrader.handleUpgrade(request, socket, head, (ws) => {
      const refuse = ({ code, reason }: Refusal): void => {
        ws.close(code, reason);
        drop(socket, reason);
      };
      const limit = (): void => {
        if (!unproven.has(socket)) socket.off('data', limit);
        else if (socket.bytesRead > MOST_UNPROVEN_BYTES) refuse({ code: CLOSE.protocol, reason: 'an oversized frame' });
      };
      socket.on('data', limit);
      ws.on('error', (error) => unproven.has(socket) && drop(socket, error.message));
      challenge(ws, options, refuse, (caller) => settle(socket) && options.onConnection(caller, { ws, socket }));
    });
  });

  try {
    await once(server.listen(options.port, options.host), 'listening');
  } catch (error) {
    throw new RunError(`cannot listen on ${options.host}, port ${options.port}: ${messageOf(error)}`);
  }
  server.on('error', (error) => options.onStranger(undefined, error.message));
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      server.close();
      for (const socket of unproven.keys()) if (settle(socket)) socket.destroy();
    },
  };
}

function challenge(
  ws: WebSocket,
  options: ListenOptions,
  refuse: (refusal: Refusal) => void,
  admit: (caller: string) => void,
): void {
  const own = newSecret();
  ws.send(encode([own]));
  ws.once('message', (data, isBinary) => {
    try {
      const [caller, theirs, proof] = decodeStrings(data, isBinary, 3);
      const parties: Parties = { dialler: caller, listener: options.name, challenges: [own, theirs] };
      const secret = options.credentials.secret();
      const proven = sameProof(proof, prove(secret, 'dialler', parties));
      const refusal = proven ? options.refuses(caller) : { code: CLOSE.refused, reason: 'the wrong secret' };
      if (refusal) return refuse(refusal);
      ws.send(encode([prove(secret, 'listener', parties)]));
      return admit(caller);
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      return refuse({ code: CLOSE.protocol, reason: error.message.replace(/:.*/s, '') });
    }
  });
}
