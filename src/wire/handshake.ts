// Each end greets the other in a header of the WebSocket's opening. It gives its name, its terms, and a proof of the secret.

import { createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { VERSION } from '../version.js';
import { MAX_FRAME_BYTES } from './codec.js';
import { channelBinding, EARLIER_RELEASE, WRONG_SECRET } from './security.js';

export const HANDSHAKE_MS = 15_000;
export const SOCKET_OPTIONS = { maxPayload: MAX_FRAME_BYTES, perMessageDeflate: false } as const;
export const [GREETING, REFUSAL] = ['lcdpf-greeting', 'lcdpf-refusal'];

/** WebSocket close codes. */
export const CLOSE = { done: 1001, protocol: 1008 } as const;
/** HTTP statuses. After `refused` there is no use in trying again. */
export const STATUS = { refused: 403, later: 503 } as const;

/** The coordinator's name is empty, which no sensor's is. */
export const COORDINATOR = '';

/** The settings that both ends must share, by their keys. */
export type Terms = Readonly<Record<string, string>>;

export interface Greeting {
  name: string;
  terms: Terms;
}

/** A WebSocket whose other end has proved the secret, with the socket under it. */
export interface Connection {
  ws: WebSocket;
  socket: Socket;
}

type Role = 'dialler' | 'listener';

function proofOf(text: string, role: Role, socket: Socket, secret: string): string {
  return createHmac('sha256', secret)
    .update(`${role} ${channelBinding(socket)} ${text}`)
    .digest('hex');
}

/** Any release may change the frames or the arithmetic, so the release is the protocol's version. */
function withRelease(terms: Terms): Terms {
  return { 'the release': VERSION, ...terms };
}

export function greet({ name, terms }: Greeting, role: Role, socket: Socket, secret: string): string {
  const text = Buffer.from(JSON.stringify({ name, terms: withRelease(terms) })).toString('base64');
  return `${text} ${proofOf(text, role, socket, secret)}`;
}

/** The other end's greeting, or why it is none. */
export function greetingIn(
  headers: IncomingHttpHeaders,
  role: Role,
  socket: Socket,
  secret: string,
): Greeting | string {
  if (headers[GREETING] === undefined) return EARLIER_RELEASE;
  const [text, proof = ''] = String(headers[GREETING]).split(' ');
  const [given, expected] = [proof, proofOf(text, role, socket, secret)].map((each) => Buffer.from(each));
  const isProved = given.length === expected.length && timingSafeEqual(given, expected);
  return isProved ? JSON.parse(Buffer.from(text, 'base64').toString()) : WRONG_SECRET;
}

/** How the other end's terms differ from these, in words, if they do. */
export function differenceOf(terms: Terms, { name, terms: theirs }: Greeting): string | undefined {
  const ours = withRelease(terms);
  const keys = Object.keys({ ...ours, ...theirs }).filter((key) => ours[key] !== theirs[key]);
  const there = name || 'the coordinator';
  const differences = keys.map(
    (key) => `${key} is ${ours[key] ?? 'not set'} here, and ${theirs[key] ?? 'not set'} at ${there}`,
  );
  // Another release has other defaults, which would only hide the cause.
  if (keys[0] === 'the release') return `${differences[0]}. Upgrade the older one`;
  return keys.length > 0 ? `${differences.join('; ')}. All sensors need the same scenario and sensors file` : undefined;
}
