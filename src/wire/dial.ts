import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { connect, type Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { WebSocket } from 'ws';
import { RunError } from '../errors.js';
import {
  COORDINATOR,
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

/** The other end answered, and will not have us, or we it. */
export class Refused extends RunError {}

export interface Call {
  dialler: string;
  listener: string;
  terms?: Terms;
  /** How long the other host may take to pick up. */
  answerMs?: number;
}

export function addressOf(url: string): { host: string; port: number } {
  const { hostname, port, protocol } = urlToHttpOptions(new URL(url));
  return { host: hostname ?? '', port: Number(port ?? (protocol === 'wss:' ? 443 : 80)) };
}

/** One attempt to connect. `onConnection` is called before any later message can be missed. */
export async function dial(
  url: string,
  call: Call,
  credentials: Credentials,
  onConnection: (connection: Connection) => void,
): Promise<void> {
  const address = addressOf(url);
  let socket = connect({ ...address, noDelay: true });
  const giveUpAfter = (ms: number): NodeJS.Timeout => setTimeout(() => socket.destroy(new RunError('no answer')), ms);
  let timer = giveUpAfter(call.answerMs ?? HANDSHAKE_MS);
  try {
    await once(socket, 'connect');
    clearTimeout(timer);
    timer = giveUpAfter(HANDSHAKE_MS);
    const secret = credentials.secret();
    // Neighbours are dialled by address, so their certificates are checked for their authority and not their name.
    socket = credentials.security.asDialler(socket, secret, call.listener === COORDINATOR ? address.host : undefined);
    if (socket instanceof TLSSocket) await once(socket, 'secureConnect');
    await open(url, socket, call, secret, onConnection);
  } catch (error) {
    socket.destroy();
    const cause = causeOfFailure(error);
    throw cause ? new Refused(cause) : error;
  } finally {
    clearTimeout(timer);
  }
}

function open(
  url: string,
  socket: Socket,
  { dialler, listener, terms = {} }: Call,
  secret: string,
  onConnection: (connection: Connection) => void,
): Promise<void> {
  const headers = { [GREETING]: greet({ name: dialler, terms }, 'dialler', socket, secret) };
  const ws = new WebSocket(url, { ...SOCKET_OPTIONS, headers, createConnection: () => socket });

  function objectionTo({ headers }: IncomingMessage): string | undefined {
    const greeting = greetingIn(headers, 'listener', socket, secret);
    if (typeof greeting === 'string') return greeting;
    return greeting.name === listener
      ? differenceOf(terms, greeting)
      : `${greeting.name || 'the coordinator'} answers there`;
  }

  return new Promise((resolve, reject) => {
    let objection: string | undefined;
    ws.on('error', reject);
    ws.on('unexpected-response', (_, response) => {
      const said =
        Buffer.from(String(response.headers[REFUSAL] ?? ''), 'base64').toString() || `status ${response.statusCode}`;
      const own = response.headers[GREETING] && objectionTo(response);
      reject(own || response.statusCode === STATUS.refused ? new Refused(own || said) : new RunError(said));
    });
    ws.on('upgrade', (response) => {
      objection = objectionTo(response);
    });
    ws.on('open', () => {
      if (objection) return reject(new Refused(objection));
      onConnection({ ws, socket });
      resolve();
    });
  });
}
