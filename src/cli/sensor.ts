import { runSensorProcess } from '../../sensor-node/sensor.js';
import { InputError } from '../errors.js';
import { readSecret, readTls } from './credentials.js';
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
  const tls = readTls(flags);
  const scheme = tls ? 'wss:' : 'ws:';
  if (!URL.canParse(url) || new URL(url).protocol !== scheme) {
    throw new InputError(
      `--coordinator is ${url}: expected ${scheme}//HOST:PORT ${tls ? 'with' : 'without'} --tls-cert`,
    );
  }
  const ending = new AbortController();
  process.on('SIGINT', () => ending.abort('SIGINT'));
  const credentials = { secret: (): string => readSecret(flags.secretFile), tls };
  return runSensorProcess({ id, url, host, port, advertise, credentials, waitMs: flags.wait * 1000 }, ending);
}
