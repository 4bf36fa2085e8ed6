import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import { PLAYED } from '../../readers/stream.js';
import { csvLine } from '../../text/csv.js';
import { nearest, suggestion } from '../../text/wording.js';
import { secondsNow } from '../../world/stream.js';
import type { World } from '../../world/world.js';
import { containModulesHere } from '../modules.js';
import type { ScenarioFlags } from '../options.js';
import { worldFrom } from '../world.js';
import { patientOutput } from './lines.js';

interface PlayFlags extends ScenarioFlags {
  sensor?: string;
  speed: number;
  start?: number;
  loop?: boolean;
}

/** A reading that is further behind than this is passed over, so that a late player joins the others. */
const STALE_SECONDS = 1;

/** Each reading's seconds from the start of the first step, and its cells. */
function* rowsOf({ ids, scenario, moments }: World, only: number): Generator<[number, Array<string | number>], void> {
  const seconds = scenario.recording?.step ?? 1;
  for (const { step, observations } of moments()) {
    const rows = observations.flatMap(({ readings, delays, targets }, k) =>
      only >= 0 && k !== only
        ? []
        : readings.map((values, i): [number, Array<string | number>] => [
            (step - 0.5) * seconds + (delays?.[i] ?? 0),
            [ids[k], ...values, ...(targets ? [targets[i]] : [])],
          ]),
    );
    yield* rows.sort(([a], [b]) => a - b);
  }
}

/** `lcdpf play`: prints a recording's or a simulated target's readings when they would have come. */
export async function play(file: string | undefined, flags: PlayFlags): Promise<void> {
  containModulesHere();
  const world = await worldFrom(file, flags);
  const { ids, briefings, scenario, steps } = world;
  const only = flags.sensor === undefined ? -1 : ids.indexOf(flags.sensor);
  if (flags.sensor !== undefined && only < 0)
    throw new InputError(`--sensor is ${flags.sensor}, which is no sensor${suggestion(nearest(flags.sensor, ids))}`);
  const write = patientOutput(() => process.exit(0));
  const { readingSize } = briefings[0].self;
  const values = readingSize === 1 ? ['value'] : Array.from({ length: readingSize }, (_, i) => `value${i + 1}`);
  await write(`${PLAYED}\n${csvLine(['time', 'sensor', ...values, ...(briefings[0].shared.tags ? ['target'] : [])])}`);

  const lap = (steps * (scenario.recording?.step ?? 1)) / flags.speed;
  // Laps count from 1970 unless told, so that players that know nothing of each other play the same moment.
  const origin = flags.start ?? (flags.loop ? 0 : secondsNow());
  const isShared = flags.loop === true || flags.start !== undefined;
  let start = flags.loop ? origin + lap * Math.max(0, Math.floor((secondsNow() - origin) / lap)) : origin;
  do {
    for (const [seconds, cells] of rowsOf(world, only)) {
      const time = start + seconds / flags.speed;
      const wait = time - secondsNow();
      if (isShared && wait < -STALE_SECONDS) continue;
      if (wait > 0.001) await sleep(1000 * wait);
      await write(csvLine([Number(time.toFixed(4)), ...cells]));
    }
    start += lap;
    await sleep(Math.max(0, flags.loop ? 1000 * (start - secondsNow()) : 0));
  } while (flags.loop);
}
