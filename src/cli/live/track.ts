import { openLivePage } from '../../../coordinator/live/live-page.js';
import { conductRun } from '../../../coordinator/run.js';
import { InputError, messageOf } from '../../errors.js';
import { positionOf } from '../../results/score/smoother.js';
import { byTarget, namesTargets } from '../../results/score/targets.js';
import { type Judged, Judgement } from '../../results/store/judgement.js';
import { type StepRecord, targetsOf } from '../../results/store/run-format.js';
import { type Kept, StateFile } from '../../results/store/state-file.js';
import { untilFailure } from '../../results/store/write-guard.js';
import type { Driver } from '../../runtime/driver.js';
import { runSteps } from '../../runtime/loop.js';
import { canMerge, merged } from '../../runtime/memory/merged.js';
import { inMemory } from '../../runtime/memory/network.js';
import { copiesThatFit } from '../../runtime/room.js';
import { listsAnchors } from '../../scenario/devices/table.js';
import type { Snapshot } from '../../sources/snapshot.js';
import { LONGEST_TIMER_MS } from '../../sources/stream/arrivals.js';
import { type StreamOptions, type StreamWorld, streamWorld } from '../../sources/stream/world.js';
import type { LiveWorld } from '../../sources/world.js';
import { textsOf } from '../../text/decode.js';
import { exitInOrder } from '../../text/outlet.js';
import { containModulesHere } from '../modules.js';
import type { RunFlags } from '../options.js';
import { interruption } from '../signals.js';
import { nearby } from '../tables.js';
import { KeptRun } from './kept-run.js';
import { patientOutput } from './lines.js';
import { PositionLines } from './positions.js';
import { keepFilesPrivate, liveScenario } from './scenario.js';

type Print = (judged: Judged, snapshot: Snapshot, world: LiveWorld) => void;

const say = (message: string): void => void process.stderr.write(`${message}\n`);
const warn = (message: string): void => say(`Warning: ${message}`);

/** `lcdpf track`: readings on standard input, and positions on standard output. */
export async function track(
  file: string | undefined,
  flags: RunFlags & { state?: string } & Pick<StreamOptions, 'pace'>,
): Promise<void> {
  containModulesHere();
  keepFilesPrivate();
  const [scenario, settings] = liveScenario(file, flags);
  const ending = new AbortController();
  interruption().addEventListener('abort', () => ending.abort());
  // An open input would keep the process alive, if it ends before there is a world.
  ending.signal.addEventListener('abort', () => process.stdin.destroy());
  const write = patientOutput(ending);
  const isServed = flags.live === true || flags.livePort !== undefined;
  const guard = untilFailure((error) => warn(`the run's folder stops here, and positions go on: ${messageOf(error)}`));
  const kept = isServed || flags.out !== undefined ? new KeptRun(listsAnchors(settings), guard) : undefined;
  let written: Promise<void> | undefined;
  let hasStepped = false;

  const state = flags.state === undefined ? undefined : new StateFile(flags.state, warn);

  const first: StreamWorld = await streamWorld(scenario, settings, {
    texts: textsOf(process.stdin, settings.encoding),
    signal: ending.signal,
    pace: flags.pace,
    onNote: warn,
    anchors: state?.kept.anchors,
    onText(text) {
      kept?.addText(text);
      for (const note of first.skipped.news()) warn(note);
    },
    onDropped: (reading) => kept?.addDropped(reading),
    onBehind: (seconds) =>
      seconds > 0
        ? warn(
            `positions are ${seconds.toFixed(0)} s behind the input. Read them faster, raise recording.step or track fewer tags`,
          )
        : say('Positions have caught up with the input.'),
    onGrowth(world) {
      world.keepers = state?.keepersFor(world.briefings, world.layout);
      [anchors, lines] = [world.anchors, new PositionLines(world)];
    },
    onEnd: (world) => kept?.end(world),
    onStep(step, world) {
      hasStepped = true;
      kept?.addStep(step, world);
      return written;
    },
  });

  first.keepers = state?.keepersFor(first.briefings, first.layout);
  let { anchors } = first;
  let lines = new PositionLines(first, state?.kept.sightings);
  const keptNow = (): Kept => ({ sightings: lines.sightings, anchors });
  // With no reading there is no step, in which the tags from before the restart could be missed.
  const unheard = setTimeout(
    () => hasStepped || write(lines.ofMissing()),
    Math.min(1000 * scenario.tags.silence, LONGEST_TIMER_MS),
  ).unref();

  const told = new Set<string>();
  function print(judged: Judged, snapshot: Snapshot, world: LiveWorld): void {
    if (snapshot.step === 0) return;
    state?.saveIfDue(keptNow);
    const tracked = targetsOf(judged, namesTargets(world)).map(([target, { answer, doubted }]) => {
      if (!answer) return { target, trusted: false };
      return { target, position: positionOf(answer, scenario.dimensions), trusted: !doubted };
    });
    written = write(lines.of(snapshot, tracked));
    for (const { kind, sensors, message } of judged.verdict?.findings ?? []) {
      if (!told.has(`${kind} ${sensors}`)) say(`Finding (${kind}): ${message}`);
      told.add(`${kind} ${sensors}`);
    }
  }

  await (kept ? trackIntoFolder(first, kept, flags, isServed, print) : trackOnly(first, print));
  clearTimeout(unheard);
  state?.save(keptNow());
  for (const note of first.skipped.untold()) warn(note);
  // Standard input may still be open.
  process.stdin.destroy();
  if (!hasStepped && !ending.signal.aborted && first.skipped.hasOnlyFaults)
    throw new InputError('no line of the input gave a reading. The warnings above say why');
  // Positions that a slow reader has yet to take keep the process alive, but not past a signal.
  if (ending.signal.aborted) await exitInOrder(0);
  ending.signal.addEventListener('abort', () => void exitInOrder(0));
}

async function trackOnly(first: LiveWorld, print: Print): Promise<void> {
  const judgement = new Judgement(first);
  function driverFor(world: LiveWorld): Driver {
    copiesThatFit(world);
    judgement.grow(world);
    return canMerge(world) ? merged(world) : inMemory(world);
  }
  for await (const { source: world, snapshot, outcome } of runSteps(first, driverFor)) {
    const { notices, reports } = outcome;
    for (const notice of notices) warn(notice);
    print(judgement.of(snapshot, reports, byTarget(world, snapshot, reports)), snapshot, world);
  }
}

async function trackIntoFolder(
  world: LiveWorld,
  kept: KeptRun,
  flags: RunFlags,
  isServed: boolean,
  print: Print,
): Promise<void> {
  const live = isServed
    ? await openLivePage(world.scenario, { host: '127.0.0.1', port: flags.livePort ?? 0 }, warn)
    : undefined;
  async function onFolder(folder: string): Promise<void> {
    kept.begin(folder, world);
    live?.show(folder);
    if (live) say(`Live page: ${live.url}`);
  }
  try {
    const onStep = (record: StepRecord, snapshot: Snapshot, grown: LiveWorld): void => {
      for (const notice of record.notices ?? []) warn(notice);
      print(record, snapshot, grown);
    };
    const { folder } = await conductRun({ world, out: flags.out, guard: kept.guard, onFolder, onStep });
    say(`Run folder: ${nearby(folder)}`);
  } finally {
    await live?.close();
  }
}
