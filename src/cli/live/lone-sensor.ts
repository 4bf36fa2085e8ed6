import { statSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { runLoneSensor } from '../../../sensor-node/lone.js';
import { addVectors } from '../../core/math/matrix.js';
import { InputError } from '../../errors.js';
import { byTarget } from '../../results/score/targets.js';
import { createLog } from '../../results/store/logs/writer.js';
import { StateFile } from '../../results/store/state-file.js';
import { termsOf } from '../../runtime/terms.js';
import { traceOf } from '../../scenario/plan/defaults.js';
import { placesInRange } from '../../scenario/plan/links.js';
import { makePlan } from '../../scenario/plan/plan.js';
import { latenessOf, valuesNamed } from '../../scenario/recording-keys.js';
import { layOut } from '../../sources/files/lay-out.js';
import { idleOdometry, readSideFiles } from '../../sources/files/side-files.js';
import { observationOf } from '../../sources/observer.js';
import { StreamReader } from '../../sources/stream/reader.js';
import { settled } from '../../sources/stream/world.js';
import { Skipped } from '../../sources/table/skipped.js';
import { textsOf } from '../../text/decode.js';
import { exitInOrder, Outlet } from '../../text/outlet.js';
import { nearest, shown, suggestion } from '../../text/wording.js';
import { addressOf } from '../../wire/dial.js';
import { readSecret, securityOf } from '../credentials.js';
import { containModulesHere } from '../modules.js';
import type { ScenarioFlags, SecurityFlags } from '../options.js';
import { interruption } from '../signals.js';
import { bytesOf } from './input.js';
import { PositionLines } from './positions.js';
import { keepFilesPrivate, liveScenario } from './scenario.js';

export interface LoneFlags extends ScenarioFlags, SecurityFlags {
  id: string;
  scenario: string;
  input?: string;
  state?: string;
  /** Only if it was given. */
  host?: string;
}

/** `lcdpf sensor --scenario`. Of the scenario it hands on only what a coordinator would have told this sensor. */
export async function loneSensor(flags: LoneFlags): Promise<never> {
  containModulesHere();
  keepFilesPrivate();
  const { id, input = '-' } = flags;
  const [scenario, settings] = liveScenario(flags.scenario, flags);
  const layout = layOut(scenario);
  const plan = await makePlan(scenario, layout, valuesNamed(settings) ?? 1);
  const { briefings, ids, modules, roster } = plan;
  const index = ids.indexOf(id);
  if (index < 0) throw new InputError(`--id is ${id}, which is no sensor${suggestion(nearest(id, ids))}`);
  const security = securityOf(flags);
  const secret = readSecret(flags.secretFile);
  const urlOf = (k: number): string => {
    const { address } = layout.sensors[k];
    const scheme = `${security.scheme}:`;
    if (address && URL.canParse(address) && new URL(address).protocol === scheme && /:\d+\/?$/.test(address))
      return address;
    throw new InputError(
      `${scenario.network.sensors ?? 'network.sensors'}: the address of ${ids[k]} is ${shown(address)}: expected ${scheme}//HOST:PORT`,
    );
  };
  const own = addressOf(urlOf(index));
  const briefing = briefings[index];
  const urls = briefing.neighbours.map((k) => urlOf(k));
  if (input !== '-' && statSync(input, { throwIfNoEntry: false })?.isDirectory() !== false) {
    throw new InputError(`--input ${input} is no file, pipe or device`);
  }

  const ending = new AbortController();
  interruption().addEventListener('abort', () => ending.abort());
  const skipped = new Skipped('the input');
  const { sceneAt, odometry, notes } = readSideFiles(plan);
  const now = Date.now() / 1000;
  if (odometry && odometry.rows.time(odometry.rows.count - 1) < now) notes.push(idleOdometry(odometry, now));
  const outletOf = (stream: Writable, what: string): Outlet =>
    new Outlet(stream, (lines) => log.warn(`${lines} ${what} were dropped while nobody read them`));
  const log = createLog(id, scenario.log.level, outletOf(process.stderr, 'lines of the log'));
  const output = outletOf(
    process.stdout.removeAllListeners('error').on('error', () => ending.abort()),
    'positions',
  );
  const state = flags.state === undefined ? undefined : new StateFile(flags.state, (text) => log.warn(text));
  const lines = new PositionLines(plan, state?.kept.sightings, id);
  await runLoneSensor({
    assignment: {
      briefing,
      neighbours: briefing.neighbours.map((k, n) => ({
        id: ids[k],
        plan: { ...plan.faults[index].links[n], cuts: [] },
      })),
      timeoutMs: 1000 * scenario.wire.timeout,
      delayMs: 1000 * scenario.faults.delay,
      logLevel: scenario.log.level,
      trace: traceOf(scenario),
      terms: termsOf(plan, settings),
    },
    modules,
    log,
    keeper: state?.keepersFor([briefing], layout)[0],
    host: flags.host ?? own.host,
    port: own.port,
    urls,
    credentials: { secret: () => secret, security },
    texts: textsOf(input === '-' ? process.stdin : bytesOf(input, (message) => log.warn(message)), settings.encoding),
    reader: new StreamReader(settings, settled(plan), skipped, index),
    roster,
    skipped,
    notes,
    latenessSeconds: latenessOf(settings),
    observe(own, { time, isStarved }) {
      const scene = { ...sceneAt(time), isStarved };
      const { range, relink } = scenario.network;
      const linked = relink
        ? placesInRange(
            ids.map((_, k) => scene.positionOf(k)),
            range,
          )[index]
        : undefined;
      return { ...observationOf(roster, index, own, scene), linked };
    },
    signal: ending.signal,
    onStep(snapshot, reports) {
      state?.saveIfDue(() => lines);
      const tracked = byTarget(plan, snapshot, reports).map(({ target, reports: [each] }) => {
        const position = each?.position && { ...each.position, mean: addVectors(each.position.mean, layout.origin) };
        return { target, position, trusted: !each?.doubt };
      });
      output.write(lines.of(snapshot, tracked));
    },
  });
  state?.save(lines);
  return exitInOrder(0);
}
