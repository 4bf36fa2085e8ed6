// `--state`: what the sensors have learned, kept across restarts. See docs/live.md.

import { accessSync, chmodSync, constants, existsSync, readFileSync, renameSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Memory } from '../../core/estimation/memory.js';
import type { Gaussian } from '../../core/math/gaussian.js';
import type { Briefing } from '../../core/peer/briefing.js';
import type { Keeper } from '../../core/peer/peer.js';
import { InputError, messageOf } from '../../errors.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Layout } from '../../scenario/plan/layout.js';
import type { KnownAnchors } from '../../sources/stream/anchors.js';
import { removeDrafts, targetOf, writeWhole } from './replace.js';
import { digestOf, settingOf } from './state-setting.js';
import { earlierSettings, upgraded } from './state-upgrade.js';

const STATE_FORMAT = 2;
/** A crash loses what was learned in this time. */
const SAVE_MS = 60_000;
/** How every state file starts, whatever its format. One that a power cut has caught may be empty, or all zeros. */
const OPENING = /^\s*\{\s*"format":\s*\d+,\s*"setting"|^\0*$/;

/** A tag that has a position and has not been said to be away: where it was last seen, and when it was last read. */
export interface Sighting {
  target: string;
  position: Gaussian;
  time: number;
}

/** What a live command keeps beside the sensors' memories. Release 0.1.0 kept neither. */
export interface Kept {
  sightings?: Sighting[];
  anchors?: KnownAnchors;
}

interface StoredState extends Kept {
  format: number;
  /** Digests of what the sensors were told, and of `sensors`, by which damage shows. */
  setting: string;
  checksum: string;
  sensors: Array<Memory | null>;
}

export class StateFile {
  private stored: StoredState | undefined;
  private bound: { setting: string; keepers: Keeper[] } | undefined;
  private savedAt = performance.now();
  private hasFailed = false;

  constructor(
    private readonly path: string,
    private readonly warn: (message: string) => void,
  ) {
    try {
      accessSync(dirname(targetOf(path)), constants.W_OK);
    } catch {
      throw new InputError(`--state ${path}: its folder is missing, or cannot be written`);
    }
    if (existsSync(path)) this.stored = this.read();
    removeDrafts(dirname(targetOf(path)), [basename(targetOf(path))]);
  }

  /** As the file had them. */
  get kept(): Kept {
    return this.stored ?? {};
  }

  /** One for each of the briefings. From now on it is these that are saved. Only the first network gets what the file held. */
  keepersFor(briefings: readonly Briefing[], layout: Layout): Keeper[] {
    const setting = settingOf(briefings, layout);
    const memories = this.bound ? [] : this.memoriesFor(setting, briefings, layout);
    this.bound = { setting, keepers: briefings.map((_, k) => ({ recall: () => memories[k] ?? undefined })) };
    return this.bound.keepers;
  }

  /** Call it between steps. */
  saveIfDue(kept: () => Kept): void {
    if (performance.now() - this.savedAt >= SAVE_MS) this.save(kept());
  }

  /** Tracking goes on if it fails. */
  save({ sightings = [], anchors }: Kept): void {
    if (!this.bound) return;
    const { setting, keepers } = this.bound;
    const sensors = keepers.map((keeper) => keeper.recall() ?? null);
    const state: StoredState = {
      format: STATE_FORMAT,
      setting,
      checksum: digestOf(sensors),
      sensors,
      sightings,
      anchors,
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

  private memoriesFor(setting: string, briefings: readonly Briefing[], layout: Layout): StoredState['sensors'] {
    const { stored } = this;
    if (!stored) return [];
    const isEarlier = stored.format < STATE_FORMAT;
    if (!(isEarlier ? earlierSettings(briefings, layout) : [setting]).includes(stored.setting)) {
      this.setAside('is for other sensors or settings');
      return [];
    }
    const { learning } = briefings[0].shared;
    return isEarlier ? stored.sensors.map((memory) => memory && upgraded(memory, learning, layout)) : stored.sensors;
  }

  private read(): StoredState | undefined {
    const { path } = this;
    const stats = statSync(path);
    if (!stats.isFile()) throw new InputError(`--state ${path} is not a plain file`);
    const text = stats.size > LIMITS.tableBytes ? undefined : readFileSync(path, 'utf8');
    const state = parsed(text);
    if (text === undefined || !(OPENING.test(text) || (state?.setting && state.checksum)))
      throw new InputError(
        `--state ${path} is no state file, and is left alone. Name a new file, or one that --state wrote`,
      );
    // Release 0.1.0 left its file open to all.
    if (!state?.sightings && stats.uid === process.getuid?.()) chmodSync(path, stats.mode & 0o700);
    if (text === '') return undefined;
    if (Number(state?.format) > STATE_FORMAT) return this.setAside('is of a later release');
    return state?.sensors && state.checksum === digestOf(state.sensors)
      ? (state as StoredState)
      : this.setAside('is damaged');
  }

  private setAside(reason: string): undefined {
    const file = targetOf(this.path);
    let number = 1;
    while (existsSync(`${file}.aside-${number}`)) number++;
    renameSync(file, `${file}.aside-${number}`);
    this.warn(`${this.path} ${reason}. It is now ${file}.aside-${number}, and the sensors learn afresh`);
    return undefined;
  }
}

function parsed(text = ''): Partial<StoredState> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

/** JSON would turn any other number into null, which would be read back as a sound one. */
function finite(_key: string, value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`a sensor has learned ${value}`);
  return value;
}
