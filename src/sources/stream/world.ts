// A world whose readings come as they happen.

import { InputError } from '../../errors.js';
import { listsAnchors } from '../../scenario/devices/table.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Scenario } from '../../scenario/plan/defaults.js';
import { makePlan, type Plan } from '../../scenario/plan/plan.js';
import { type Roster, rosterOf } from '../../scenario/plan/roster.js';
import { type RecordingSettings, valuesNamed } from '../../scenario/recording-keys.js';
import { layOut } from '../files/lay-out.js';
import { idleOdometry, readSideFiles } from '../files/side-files.js';
import { observationOf } from '../observer.js';
import type { RawReading } from '../raw-reading.js';
import { type Snapshot, setUpSnapshot } from '../snapshot.js';
import { Skipped } from '../table/skipped.js';
import { Pacer } from '../windows/pacer.js';
import { bySensor, type Step } from '../windows/steps.js';
import type { LiveWorld } from '../world.js';
import { AnchorLog, type KnownAnchors } from './anchors.js';
import { type Arriving, livePace, unless } from './arrivals.js';
import { DataPace } from './data-pace.js';
import { StreamReader } from './reader.js';

/** With no sensors file, the first anchors are those that a DWM1001 names in so many lines. */
const LISTING_LINES = 5;
/** The signal's speed is judged from so many arrivals on, which are several pings in most networks. */
const TELLING_ARRIVALS = 50;

export interface StreamWorld extends LiveWorld {
  skipped: Skipped;
  /** If the stream itself names them. */
  anchors?: KnownAnchors;
  next(): Promise<StreamWorld | undefined>;
}

export interface StreamOptions extends Arriving {
  /** With `data`, the wall clock ends no step. */
  pace?: 'live' | 'data';
  /** Is shown each step before it runs. The stream waits for it. */
  onStep?(step: Step, world: StreamWorld): Promise<void> | void;
  /** Is given each sound reading that no step could take. */
  onDropped?(reading: RawReading): void;
  /** Is told each of the world's `notes`, of which some arise on the way. */
  onNote?(note: string): void;
  /** Is shown the world that goes on once anchors have joined. */
  onGrowth?(world: StreamWorld): void;
  /** Is told that the last step has been taken. */
  onEnd?(world: StreamWorld): void;
  /** Those that a DWM1001 had named before a restart. */
  anchors?: KnownAnchors;
}

/** What a world takes over from the one before it. */
interface Past {
  anchors?: AnchorLog;
  skipped: Skipped;
  notes: string[];
  lines: number;
  steps: number;
}

export async function streamWorld(
  scenario: Scenario,
  settings: RecordingSettings,
  options: StreamOptions,
): Promise<StreamWorld> {
  const past: Past = { skipped: new Skipped('the input'), notes: [], lines: 0, steps: 0 };
  if (!listsAnchors(settings) || scenario.network.sensors) return worldAfter(past, scenario, settings, options);
  const { texts, signal, onNote } = options;
  const anchors = new AnchorLog(
    texts,
    (listing) => obstacleTo(scenario, listing),
    (id, obstacle) => {
      const note = `the anchor ${id} is new and ${obstacle ? `is left out. ${obstacle}` : 'joins, and the track starts afresh'}`;
      past.notes.push(note);
      onNote?.(note);
    },
  );
  await unless(anchors.open(LISTING_LINES, signal, options.anchors), undefined, signal);
  if (!/\S/.test(anchors.anchors.listing)) throw new InputError('the input gave no line, so no anchor is known');
  return worldAfter({ ...past, anchors }, scenario, settings, { ...options, texts: anchors });
}

/** Why the anchors of these lines make no network. */
function obstacleTo(scenario: Scenario, listing: string): string | undefined {
  try {
    layOut(scenario, { listing, ids: [] });
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

async function worldAfter(
  past: Past,
  scenario: Scenario,
  settings: RecordingSettings,
  options: StreamOptions,
): Promise<StreamWorld> {
  const { anchors, skipped, notes } = past;
  const { signal, onStep, onNote, onDropped } = options;
  let opening = '';
  const layout = layOut(scenario, anchors?.anchors);
  const roster = rosterOf(scenario, layout.sensors);
  let size = valuesNamed(settings);
  if (size === undefined && scenario.measurement.elevation === undefined && roster.models.includes('bearing')) {
    [opening, size] = await firstColumns(opening, settings, roster, options);
  }
  const plan = await makePlan(scenario, layout, size ?? 1);
  const { sceneAt, odometry, notes: onFiles } = readSideFiles(plan);
  const note = (text: string): void => {
    if (notes.includes(text)) return;
    notes.push(text);
    onNote?.(text);
  };
  for (const text of onFiles) note(text);
  const reader = new StreamReader(settings, settled(plan), skipped);
  [reader.records.lines, reader.settled.steps] = [past.lines, past.steps];
  const pace =
    options.pace === 'data'
      ? new DataPace(settings, roster, skipped, onDropped)
      : livePace(new Pacer(settings, roster, skipped, onDropped), settings.step);
  const steps = scenario.steps ?? Number.MAX_SAFE_INTEGER;
  let ended = past.steps;

  async function* snapshots(): AsyncGenerator<Snapshot, void> {
    let idle = odometry;
    for await (const each of pace.steps(reader, options, opening)) {
      const { time, readings, isStarved } = each;
      const step = past.steps + each.step;
      const isLast = each.isLast && !anchors?.hasGrown;
      ended = step;
      await onStep?.({ ...each, step }, world);
      const observed = bySensor(readings, roster.ids.length, reader.untimed ? undefined : time);
      const scene = { isStarved, ...sceneAt(time) };
      const pings = pace.assembler?.pings;
      if (pings?.doubt && (each.isLast || pings.arrivals >= TELLING_ARRIVALS)) note(`the input: ${pings.doubt}`);
      if (idle && !scene.odometry && (isLast || time > idle.rows.time(idle.rows.count - 1))) {
        note(idleOdometry(idle, time - (step - 0.5) * settings.step));
        idle = undefined;
      }
      if (scene.odometry) idle = undefined;
      yield {
        step,
        time,
        truth: undefined,
        isLast,
        observations: observed.map((own, k) => observationOf(roster, k, own, scene)),
      };
      if (step === steps) return;
    }
  }
  const world: StreamWorld = {
    ...plan,
    setUp: setUpSnapshot(plan),
    steps,
    notes,
    recorded: { findings: pace.findings },
    snapshots,
    skipped,
    anchors: anchors?.anchors,
    async next() {
      if (!anchors?.hasGrown || signal.aborted || ended === steps) return void options.onEnd?.(world);
      const grown = await worldAfter(
        { ...past, lines: reader.records.lines, steps: ended },
        scenario,
        settings,
        options,
      );
      options.onGrowth?.(grown);
      return grown;
    },
  };
  return world;
}

/** The roster for a stream, whose later lines cannot give an elevation to sensors that were told of none. */
export function settled({ roster, briefings }: Plan): Roster {
  const elevation = briefings.some(({ self }) => self.model === 'bearing' && self.readingSize === 2);
  return { ...roster, measurement: { ...roster.measurement, elevation } };
}

/** Reads on until the stream shows how many columns of values it has. Gives all the text so far, and that number. */
async function firstColumns(
  opening: string,
  settings: RecordingSettings,
  roster: Roster,
  { texts, signal }: StreamOptions,
): Promise<[string, number | undefined]> {
  const reader = new StreamReader(settings, roster, new Skipped('the input'));
  let text = opening;
  reader.read(text);
  while (reader.size === 0 && text.length < LIMITS.rowBytes && !signal.aborted) {
    const result = await unless(texts.next(), undefined, signal);
    if (!result || result.done) break;
    text += result.value;
    reader.read(result.value);
  }
  return [text, reader.size === 2 ? 2 : undefined];
}
