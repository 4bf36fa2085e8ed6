import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import { PLAYED } from '../../sources/stream/reader.js';
import { nearest, suggestion } from '../../text/wording.js';
import { containModulesHere } from '../modules.js';
import type { ScenarioFlags } from '../options.js';
import { worldFrom } from '../world.js';
import { patientOutput } from './lines.js';
import { plainRows, readingsOf } from './plain-rows.js';

interface PlayFlags extends ScenarioFlags {
  sensor?: string;
  speed: number;
  start?: number;
  loop?: boolean;
}

/** A reading that is further behind than this is passed over, so that a late player joins the others. */
const STALE_SECONDS = 1;

/** Times are printed to a tenth of a millisecond. */
const STAMP_DECIMALS = 4;

const secondsNow = (): number => Date.now() / 1000;

/** `lcdpf play`: prints a recording's or a simulated target's readings when they would have come. */
export async function play(file: string | undefined, flags: PlayFlags): Promise<void> {
  containModulesHere();
  const world = await worldFrom(file, flags);
  const { ids, scenario, steps } = world;
  const only = flags.sensor === undefined ? -1 : ids.indexOf(flags.sensor);
  if (flags.sensor !== undefined && only < 0)
    throw new InputError(`--sensor is ${flags.sensor}, which is no sensor${suggestion(nearest(flags.sensor, ids))}`);
  const ending = new AbortController();
  ending.signal.addEventListener('abort', () => process.exit(0));
  const write = patientOutput(ending);
  const { header, lineOf } = plainRows(world);
  await write(`${PLAYED}\n${header}`);

  const lap = (steps * (scenario.recording?.step ?? 1)) / flags.speed;
  // Laps count from 1970 unless told, so that players that know nothing of each other play the same moment.
  const origin = flags.start ?? (flags.loop ? 0 : secondsNow());
  const isShared = flags.loop === true || flags.start !== undefined;
  let laps = flags.loop ? Math.max(0, Math.floor((secondsNow() - origin) / lap)) : 0;
  const stampOf = (seconds: number): number =>
    Number((origin + lap * laps + seconds / flags.speed).toFixed(STAMP_DECIMALS));
  do {
    for (const snapshot of world.snapshots()) {
      for (const row of readingsOf(world, snapshot, stampOf)) {
        const wait = row.time - secondsNow();
        if ((only >= 0 && row.sensor !== only) || (isShared && wait < -STALE_SECONDS)) continue;
        if (wait > 0.001) await sleep(1000 * wait);
        await write(lineOf(row));
      }
    }
    laps++;
    await sleep(Math.max(0, flags.loop ? 1000 * (stampOf(0) - secondsNow()) : 0));
  } while (flags.loop);
}
