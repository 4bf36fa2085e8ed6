// What keeps a link private: TLS, keyed by the run's secret or else by certificates.

import { createHmac, randomBytes } from 'node:crypto';
import { isIP, type Socket } from 'node:net';
import { connect, createSecureContext, createServer, TLSSocket, type TlsOptions } from 'node:tls';
import { messageOf } from '../errors.js';

export interface Certificates {
  cert: string;
  key: string;
  /** The authority that signed every process's certificate. */
  ca: string;
}

/** One way to wrap a connection, for each of its ends. */
export interface Security {
  /** That of the addresses which users write. */
  scheme: 'ws' | 'wss';
  /** `hostName` is given if the listener's certificate must have it. */
  asDialler(socket: Socket, secret: string, hostName?: string): Socket;
  asListener(socket: Socket, secret: string): Promise<Socket>;
}

export interface Credentials {
  /** Asked for at each connection, since a sensor may start before the secret exists. */
  secret(): string;
  security: Security;
}

export const WRONG_SECRET = 'the wrong secret';
export const EARLIER_RELEASE = 'it is lcdpf 0.1.0, or no lcdpf at all. Upgrade it';

export function newSecret(): string {
  return randomBytes(32).toString('hex');
}

/** Only for the processes that `lcdpf run` starts on loopback. */
export const PLAIN: Security = { scheme: 'ws', asDialler: (socket) => socket, asListener: async (socket) => socket };

/** TLS with a pre-shared key. The cipher's key exchange keeps past traffic private even if the secret gets out. */
export function bySecret(): Security {
  // With no list of authorities, Node would load its own for nothing.
  const options: TlsOptions = { ca: [], ciphers: 'ECDHE-PSK-CHACHA20-POLY1305', maxVersion: 'TLSv1.2' };
  const secureContext = createSecureContext(options);
  const keyOf = (secret: string): Buffer => createHmac('sha256', secret).update('lcdpf link').digest();
  return {
    scheme: 'ws',
    asDialler: (socket, secret) =>
      connect({
        socket,
        secureContext,
        checkServerIdentity: () => undefined,
        pskCallback: () => ({ psk: keyOf(secret), identity: 'lcdpf' }),
      }),
    asListener: (socket, secret) => accepted(socket, { ...options, pskCallback: () => keyOf(secret) }),
  };
}

export function byCertificates(certificates: Certificates): Security {
  const secureContext = createSecureContext(certificates);
  return {
    scheme: 'wss',
    asDialler: (socket, _secret, host) =>
      connect({
        socket,
        secureContext,
        ...(host ? { host, servername: isIP(host) ? undefined : host } : { checkServerIdentity: () => undefined }),
      }),
    asListener: (socket) => accepted(socket, certificates),
  };
}

/** A server for each connection, since a shared one does not tell whose handshake has failed. */
function accepted(socket: Socket, options: TlsOptions): Promise<Socket> {
  return new Promise((resolve, reject) =>
    createServer(options, resolve).on('tlsClientError', reject).emit('connection', socket),
  );
}

/** A value that both ends of this connection know, and that no other has. A proof that signs it cannot be passed on. */
export function channelBinding(socket: Socket): string {
  if (socket instanceof TLSSocket)
    return socket.exportKeyingMaterial(32, 'EXPERIMENTAL lcdpf', Buffer.of(0)).toString('hex');
  return [socket.localPort, socket.remotePort].sort().join();
}

/** What OpenSSL's errors mean here, at either end. */
const CAUSES: ReadonlyArray<readonly [RegExp, string]> = [
  [/bad record mac/, WRONG_SECRET],
  [/http request|wrong version number|packet length too long/, EARLIER_RELEASE],
  [/no shared cipher|alert handshake failure/, 'only one end has certificates. Give --tls-cert to all, or to none'],
];

/** Why TLS could not be set up, if trying again cannot help. */
export function causeOfFailure(error: unknown): string | undefined {
  return CAUSES.find(([words]) => words.test(messageOf(error)))?.[1];
}
