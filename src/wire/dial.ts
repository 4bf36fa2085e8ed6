import type { Socket } from 'node:net';
import { type ClientOptions, WebSocket } from 'ws';
import { RunError } from '../errors.js';
import { encode } from './codec.js';
import {
  CLOSE,
  COORDINATOR,
  type Credentials,
  decodeStrings,
  HANDSHAKE_MS,
  newSecret,
  type Parties,
  prove,
  SOCKET_OPTIONS,
  sameProof,
} from './handshake.js';
import type { Connection } from './listen.js';

/** The other end answered, and will not have us. */
export class Refused extends RunError {}

/** One attempt to connect. `onConnection` is called before any later message can be missed. */
export function dial(
  url: string,
  names: Pick<Parties, 'dialler' | 'listener'>,
  credentials: Credentials,
  onConnection: (connection: Connection) => void,
  answerMs?: number,
): Promise<void> {
  return new Promise((resolve, reject) => {
    // Neighbours are dialled by address, so their certificates are checked for their authority and not their name.
    const byAddress = names.listener === COORDINATOR ? {} : { checkServerIdentity: (): undefined => undefined };
    const ws = new WebSocket(url, {
      ...SOCKET_OPTIONS,
      ...(answerMs && { handshakeTimeout: answerMs }),
      ca: credentials.tls?.ca,
      ...byAddress,
    } as ClientOptions);
    let socket: Socket;
    const fail = (error: unknown): void => {
      clearTimeout(timer);
      reject(error);
      ws.terminate();
    };
    const closed = (code: number, reason: Buffer): void =>
      fail(
        code === CLOSE.refused ? new Refused(String(reason)) : new RunError(String(reason) || 'the connection closed'),
      );
    const timer = setTimeout(() => fail(new RunError('no answer')), HANDSHAKE_MS);
    const expectString = (then: (field: string) => void): void =>
      void ws.once('message', (data, isBinary) => {
        try {
          then(decodeStrings(data, isBinary, 1)[0]);
        } catch (error) {
          fail(error);
        }
      });

    ws.on('error', reject);
    ws.on('close', closed);
    ws.on('upgrade', (response) => {
      socket = response.socket;
    });
    expectString((theirs) => {
      const parties: Parties = { ...names, challenges: [theirs, newSecret()] };
      const secret = credentials.secret();
      ws.send(encode([names.dialler, parties.challenges[1], prove(secret, 'dialler', parties)]));
      expectString((proof) => {
        if (!sameProof(proof, prove(secret, 'listener', parties))) throw new Refused('it does not have the secret');
        clearTimeout(timer);
        ws.off('close', closed);
        onConnection({ ws, socket });
        resolve();
      });
    });
  });
}
