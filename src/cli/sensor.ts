import { runSensorProcess } from '../../sensor-node/sensor.js';
import { InputError } from '../errors.js';
import { readSecret, securityOf } from './credentials.js';
import type { SecurityFlags } from './options.js';

interface SensorFlags extends SecurityFlags {
  id: string;
  coordinator: string;
  host: string;
  port: number;
  wait: number;
  advertise?: string;
}

export function sensor(flags: SensorFlags): Promise<never> {
  const { id, coordinator: url, host, port, advertise } = flags;
  const security = securityOf(flags);
  if (!URL.canParse(url) || new URL(url).protocol !== `${security.scheme}:`) {
    const given = flags.tlsCert ? 'with' : 'without';
    throw new InputError(`--coordinator is ${url}: expected ${security.scheme}://HOST:PORT ${given} --tls-cert`);
  }
  const ending = new AbortController();
  process.on('SIGINT', () => ending.abort('SIGINT'));
  const credentials = { secret: (): string => readSecret(flags.secretFile), security };
  return runSensorProcess({ id, url, host, port, advertise, credentials, waitMs: flags.wait * 1000 }, ending);
}
