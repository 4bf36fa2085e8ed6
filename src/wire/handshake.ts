// Each end proves that it has the run's secret by signing both ends' random challenges. The secret is never sent.

import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { RawData } from 'ws';
import { ProtocolError } from '../errors.js';
import { decode, MAX_FRAME_BYTES } from './codec.js';

export const HANDSHAKE_MS = 15_000;
export const SOCKET_OPTIONS = { maxPayload: MAX_FRAME_BYTES, perMessageDeflate: false } as const;

/** WebSocket close codes. After `refused` there is no use in trying again. */
export const CLOSE = { done: 1001, protocol: 1008, refused: 4403, later: 4409 } as const;

export interface Tls {
  cert: string;
  key: string;
  /** The authority that signed every process's certificate. */
  ca: string;
}

export interface Credentials {
  /** Asked for at each handshake, since a sensor may start before the secret exists. */
  secret(): string;
  tls?: Tls;
}

/** Who speaks to whom. The coordinator's name is empty, which no sensor's is. */
export interface Parties {
  dialler: string;
  listener: string;
  challenges: [listeners: string, diallers: string];
}

export const COORDINATOR = '';

export function newSecret(): string {
  return randomBytes(32).toString('hex');
}

export function prove(
  secret: string,
  role: 'dialler' | 'listener',
  { dialler, listener, challenges }: Parties,
): string {
  return createHmac('sha256', secret)
    .update(JSON.stringify([role, dialler, listener, challenges]))
    .digest('hex');
}

export function sameProof(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** A handshake message is a list of strings. */
export function decodeStrings(data: RawData, isBinary: boolean, count: number): string[] {
  const fields = isBinary ? decode(data as Buffer) : undefined;
  if (Array.isArray(fields) && fields.length === count && fields.every((field) => typeof field === 'string'))
    return fields;
  throw new ProtocolError(isBinary ? 'not a handshake' : 'a text frame');
}
