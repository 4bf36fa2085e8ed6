import { openLivePage } from '../../coordinator/live/live-page.js';
import { localSockets } from '../../coordinator/local.js';
import type { RosterOptions } from '../../coordinator/roster.js';
import { conductRun, PartialRun } from '../../coordinator/run.js';
import { rmse } from '../score/errors.js';
import type { StepRecord } from '../store/run-format.js';
import type { World } from '../world/world.js';
import { ensureSecret, readTls } from './credentials.js';
import type { OutputFlags, ScenarioFlags, SecurityFlags } from './options.js';
import { Progress } from './progress.js';
import { interruption } from './signals.js';
import { print, runText } from './tables.js';
import { worldFrom } from './world.js';

interface RunFlags extends ScenarioFlags, OutputFlags {
  inProcess?: boolean;
  live?: boolean;
  livePort?: number;
  liveHost?: string;
}

interface CoordinatorFlags extends RunFlags, SecurityFlags {
  host: string;
  port: number;
  wait: number;
}

export async function run(file: string | undefined, flags: RunFlags): Promise<void> {
  const world = await worldFrom(file, flags);
  await conduct(world, flags, flags.inProcess ? undefined : localSockets(world.ids.length));
}

export async function coordinator(file: string | undefined, flags: CoordinatorFlags): Promise<void> {
  const { host, port, wait, secretFile } = flags;
  const world = await worldFrom(file, flags);
  const tls = readTls(flags);
  const secret = ensureSecret(secretFile);
  const onListening = (bound: number): void => {
    const url = `${tls ? 'wss' : 'ws'}://${host}:${bound}`;
    process.stderr.write(
      `Waiting up to ${wait} s at ${url} for ${world.ids.length} sensors with the secret in ${secretFile}\n`,
    );
  };
  const credentials = { secret: (): string => secret, tls };
  await conduct(world, flags, { host, port, credentials, waitMs: wait * 1000, launches: false, onListening });
}

async function conduct(world: World, flags: RunFlags, sockets: RosterOptions | undefined): Promise<void> {
  const progress = new Progress();
  for (const note of world.notes) progress.say(`Warning: ${note}`);
  // Opened first, so that a port in use is refused before there is a run folder.
  const address = { host: flags.liveHost ?? '127.0.0.1', port: flags.livePort ?? 0 };
  const wantsLive = flags.live || flags.livePort !== undefined;
  const live = wantsLive ? await openLivePage(address, (message) => progress.say(`Warning: ${message}`)) : undefined;

  async function onFolder(path: string): Promise<void> {
    live?.show(path);
    if (live) progress.say(`Live page: ${live.url}`);
    if (sockets?.launches) progress.say(`Starting ${world.ids.length} sensor processes`);
  }

  function onStep({ step, errors, failed = [], notices = [] }: StepRecord): void {
    for (const { sensor } of failed) progress.say(`Warning: ${sensor} failed at step ${step}`);
    for (const notice of notices) progress.say(`Warning: ${notice}`);
    const error = rmse(errors);
    if (step > 0)
      progress.update(
        `Step ${step} of ${world.steps}${error === null ? '' : `, error ${error.toFixed(2)} m`}`,
        step === world.steps,
      );
  }

  try {
    const summary = await conductRun({ world, sockets, out: flags.out, signal: interruption(), onFolder, onStep });
    progress.clear();
    print(flags.json, summary, runText(summary));
  } catch (error) {
    progress.clear();
    if (error instanceof PartialRun && (flags.json || error.summary.steps > 0))
      print(flags.json, error.summary, runText(error.summary));
    throw error;
  } finally {
    await live?.close();
  }
}
