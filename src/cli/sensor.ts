import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { runSensor } from '../../sensor-node/sensor.js';
import { InputError, messageOf } from '../errors.js';
import { readSecret, readTls } from './credentials.js';
import type { SecurityFlags } from './options.js';

interface SensorFlags extends SecurityFlags {
  id: string;
  coordinator: string;
  host: string;
  port: number;
  wait: number;
  advertise?: string;
  supervised?: boolean;
}

export async function sensor(flags: SensorFlags): Promise<never> {
  const { id, coordinator: url, host, port, advertise, supervised } = flags;
  const tls = readTls(flags);
  const scheme = tls ? 'wss:' : 'ws:';
  if (!URL.canParse(url) || new URL(url).protocol !== scheme) {
    throw new InputError(
      `--coordinator is ${url}: expected ${scheme}//HOST:PORT ${tls ? 'with' : 'without'} --tls-cert`,
    );
  }

  const ending = new AbortController();
  process.on('SIGTERM', () => ending.abort('SIGTERM'));
  // Ctrl-C reaches the whole process group, and a supervised sensor leaves it to its coordinator.
  process.on('SIGINT', () => supervised || ending.abort('SIGINT'));
  const given = supervised ? await secretFromSupervisor(ending) : undefined;
  const credentials = { secret: (): string => given ?? readSecret(flags.secretFile), tls };

  // Sockets and timers may be open in any state, so the process is ended outright.
  try {
    process.exit(
      await runSensor({
        id,
        url,
        host,
        port,
        advertise,
        credentials,
        waitMs: flags.wait * 1000,
        signal: ending.signal,
      }),
    );
  } catch (error) {
    process.stderr.write(`lcdpf: ${messageOf(error)}\n`);
    process.exit(error instanceof InputError ? 2 : 1);
  }
}

async function secretFromSupervisor(ending: AbortController): Promise<string> {
  const lines = createInterface({ input: process.stdin });
  lines.on('close', () => {
    ending.abort('the coordinator has ended');
    setImmediate(() => process.exit(1));
  });
  const [secret] = await once(lines, 'line');
  return secret;
}
