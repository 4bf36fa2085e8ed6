// `--state`: what the sensors have learned, kept across restarts. See docs/live.md.

import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, readFileSync, renameSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import type { Memory } from '../estimation/memory.js';
import type { Briefing } from '../peer/briefing.js';
import type { Keeper } from '../peer/peer.js';
import { centred, type Layout } from '../world/layout.js';
import { equidistant } from './degrees.js';
import { removeDrafts, targetOf, writeWhole } from './replace.js';

const STATE_FORMAT = 1;
/** A crash loses what was learned in this time. */
const SAVE_MS = 60_000;

interface StoredState {
  format: number;
  /** Digests of what the sensors were told, and of `sensors`, by which damage shows. */
  setting: string;
  checksum: string;
  sensors: Array<Memory | null>;
}

const digestOf = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex');

type Places = Pick<Layout, 'origin' | 'sensors'>;

/** All that the meaning of what was learned depends on. It is spelled out, so that it stays the same between releases. */
function settingOf(briefings: readonly Briefing[], filter: string, { origin, sensors: rows }: Places): string {
  const { dimensions, learning, motion, sensorCount, tags } = briefings[0].shared;
  const sensors = briefings.map(({ index, self: { id, model, parameters, learned } }) => {
    const held = Object.entries(parameters).filter(([key]) => !learned.includes(key) && !key.startsWith('globe'));
    return [index, id, rows[index].position, model, held.sort(), learned.toSorted()];
  });
  const learnedInCommon = [learning.common.map(({ key }) => key), learning.jointOffsets, learning.surveyedAxes];
  const moves = [motion.model, motion.stepSeconds, learning.motion, learning.hasOdometry];
  return digestOf([sensors, sensorCount, origin, dimensions, filter, tags !== undefined, learnedInCommon, moves]);
}

/** The digests that release 0.1.0 gave the same setting. Its default filter was `lc-dpf`, which learns just what `lean` does. */
function earlierSettings(briefings: readonly Briefing[], layout: Layout): string[] {
  const [{ name }, { globe, sensors }] = [briefings[0].shared.filter, layout];
  const places = globe
    ? centred(sensors.map((row) => ({ ...row, position: equidistant(globe, row.degrees ?? []) })))
    : layout;
  return (name === 'lean' ? [name, 'lc-dpf'] : [name]).map((filter) => settingOf(briefings, filter, places));
}

export class StateFile {
  /** One for each of the briefings. */
  readonly keepers: Keeper[];
  /** The digest that it writes, and then any others that mean the same. */
  private readonly settings: string[];
  private savedAt = performance.now();
  private hasFailed = false;

  constructor(
    private readonly path: string,
    briefings: readonly Briefing[],
    layout: Layout,
    private readonly warn: (message: string) => void,
  ) {
    this.settings = [
      settingOf(briefings, briefings[0].shared.filter.name, layout),
      ...earlierSettings(briefings, layout),
    ];
    try {
      accessSync(dirname(targetOf(path)), constants.W_OK);
    } catch {
      throw new InputError(`--state ${path}: its folder is missing, or cannot be written`);
    }
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false)
      throw new InputError(`--state ${path} is not a plain file`);
    removeDrafts(dirname(targetOf(path)), [basename(targetOf(path))]);
    const sensors = existsSync(path) ? this.read() : [];
    this.keepers = briefings.map((_, k) => ({ recall: () => sensors[k] ?? undefined }));
  }

  /** Call it between steps. */
  saveIfDue(): void {
    if (performance.now() - this.savedAt >= SAVE_MS) this.save();
  }

  /** Tracking goes on if it fails. */
  save(): void {
    const sensors = this.keepers.map((keeper) => keeper.recall() ?? null);
    const state: StoredState = {
      format: STATE_FORMAT,
      setting: this.settings[0],
      checksum: digestOf(sensors),
      sensors,
    };
    this.savedAt = performance.now();
    try {
      writeWhole(this.path, `${JSON.stringify(state, finite)}\n`);
      this.hasFailed = false;
    } catch (error) {
      if (!this.hasFailed) this.warn(`${this.path} could not be saved, and stays as it was: ${messageOf(error)}`);
      this.hasFailed = true;
    }
  }

  private read(): StoredState['sensors'] {
    let state: Partial<StoredState> | null = null;
    try {
      state = JSON.parse(readFileSync(this.path, 'utf8'));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw new InputError(`cannot read ${this.path}: ${messageOf(error)}`);
    }
    if (Number(state?.format) > STATE_FORMAT) return this.setAside('is of a later release');
    if (!state?.sensors || state.checksum !== digestOf(state.sensors))
      return this.setAside('is damaged, or no state file');
    return this.settings.includes(state.setting ?? '')
      ? state.sensors
      : this.setAside('is for other sensors or settings');
  }

  private setAside(reason: string): [] {
    const file = targetOf(this.path);
    let number = 1;
    while (existsSync(`${file}.aside-${number}`)) number++;
    const aside = `${file}.aside-${number}`;
    renameSync(file, aside);
    this.warn(`${this.path} ${reason}. It is now ${aside}, and the sensors learn afresh`);
    return [];
  }
}

/** JSON would turn any other number into null, which would be read back as a sound one. */
function finite(_key: string, value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`a sensor has learned ${value}`);
  return value;
}
