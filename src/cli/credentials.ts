import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { InputError, messageOf } from '../errors.js';
import { byCertificates, bySecret, newSecret, type Security } from '../wire/security.js';
import type { SecurityFlags } from './options.js';

const LEAST_SECRET_LENGTH = 16;

function read(flag: string, file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw new InputError(`${flag} ${file} cannot be read: ${messageOf(error)}`);
  }
}

export function readSecret(file: string): string {
  const secret = read('--secret-file', file).trim();
  if (secret.length >= LEAST_SECRET_LENGTH) return secret;
  throw new InputError(`${file} holds ${secret.length} characters: a secret needs at least ${LEAST_SECRET_LENGTH}`);
}

/** The secret in the file. If there is none, makes one that lasts as long as this process. */
export function ensureSecret(file: string): string {
  if (!existsSync(file)) {
    try {
      writeFileSync(file, `${newSecret()}\n`, { flag: 'wx', mode: 0o600 });
    } catch (error) {
      throw new InputError(`--secret-file ${file} cannot be made: ${messageOf(error)}`);
    }
    process.on('exit', () => rmSync(file, { force: true }));
  }
  return readSecret(file);
}

export function securityOf({ tlsCert, tlsKey, tlsCa }: SecurityFlags): Security {
  if (!tlsCert && !tlsKey && !tlsCa) return bySecret();
  if (!tlsCert || !tlsKey) throw new InputError('certificates need both --tls-cert and --tls-key');
  const certificates = {
    cert: read('--tls-cert', tlsCert),
    key: read('--tls-key', tlsKey),
    ca: read('--tls-ca', tlsCa ?? tlsCert),
  };
  try {
    return byCertificates(certificates);
  } catch (error) {
    throw new InputError(`${tlsCert} and ${tlsKey} are not a certificate and its key: ${messageOf(error)}`);
  }
}
