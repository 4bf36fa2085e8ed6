import { closeSync, constants, existsSync, ftruncateSync, openSync, readdirSync, writeSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, RunError } from '../../errors.js';
import { markLatest, newDatedFolder } from './dated-folders.js';
import { isLocked, type Lock, takeLock } from './lock.js';
import { writeWhole } from './replace.js';
import { FORMAT, finishedLines, jsonLines, makeFolder, readManifest, toJson } from './stored.js';
import type { Trial } from './study-plan.js';
import { runsPerCell, type Shard, type StudyPlan, tasksOf } from './study-plan.js';
import { upgradedTrial } from './upgrade.js';

export const STUDY_FILES = {
  manifest: 'study.json',
  trials: 'runs.jsonl',
  summary: 'summary.json',
  lock: 'lock',
} as const;

/** `study.json`. */
export interface StudyManifest extends StudyPlan {
  format: number;
  shard?: Shard;
  /** The command that made it. */
  command: string;
}

const STUDIES = 'studies';

export function readStudyManifest(folder: string): StudyManifest {
  return readManifest<StudyManifest>(folder, STUDY_FILES.manifest, 'study');
}

export function readTrials(folder: string): Generator<Trial, void> {
  return jsonLines<Trial>(join(folder, STUDY_FILES.trials), upgradedTrial);
}

/** Refuses a folder that does not hold exactly its runs. */
export function checkFinished(folder: string): void {
  const manifest = readStudyManifest(folder);
  const tasks = tasksOf(manifest, manifest.shard);
  let found = 0;
  for (const { run, cell } of readTrials(folder)) {
    const task = tasks.next().value;
    found++;
    if (task?.run !== run || task.cell !== cell)
      throw new InputError(`${folder}: line ${found} of its runs is out of place`);
  }
  const wanted = runsPerCell(manifest, manifest.shard).reduce((a, b) => a + b);
  if (found < wanted)
    throw new InputError(`${folder} is missing runs: it has ${found} of ${wanted}. Its command resumes it`);
}

/** The study goes on, but in another process. */
export class TakenOver extends RunError {}

/** A study's folder, held by one process at a time. Trials are appended in order, so what is there is a prefix. */
export class StudyStore {
  readonly path: string;
  /** Trials that an earlier attempt finished. */
  readonly finished: number = 0;
  private readonly lock: Lock;
  private readonly trials: number;
  private bytes = 0;

  /** Takes `out`, or else an unfinished study of the same plan under `studies/`, or else a new folder there. */
  constructor(plan: StudyPlan, shard: Shard | undefined, command: string, out?: string) {
    const manifest: StudyManifest = { format: FORMAT, command, shard, ...plan };
    this.path = out === undefined ? (unfinishedTwin(manifest) ?? newDatedFolder(STUDIES)) : resolve(out);
    makeFolder(this.path);
    const resumes = existsSync(this.file('manifest'));
    if (resumes && !isTwin(readStudyManifest(this.path), manifest)) {
      throw new InputError(`${this.path} holds a study with other settings, files or shard: name a new folder`);
    }
    if (!resumes && readdirSync(this.path).some((name) => name !== STUDY_FILES.lock)) {
      throw new InputError(`${this.path} is not empty, and a study never overwrites: name a new folder`);
    }
    const lock = takeLock(this.file('lock'));
    if (!lock) throw new InputError(`${this.path} is in use by a study that is still running`);
    this.lock = lock;
    if (!resumes) writeWhole(this.file('manifest'), toJson(manifest));
    if (out === undefined) markLatest(this.path);

    // A kill can leave half a line.
    for (const line of finishedLines(this.file('trials'))) {
      this.bytes += Buffer.byteLength(line) + 1;
      this.finished++;
    }
    this.trials = openSync(this.file('trials'), constants.O_WRONLY | constants.O_CREAT);
    ftruncateSync(this.trials, this.bytes);
  }

  /**
   * A trial is written at its own place, and is the same whoever runs it. So a process that is suspended just after
   * its check can only write what is there already.
   */
  append(trial: Trial): void {
    if (!this.lock.isHeld()) throw new TakenOver(`another process has taken over the study in ${this.path}`);
    const line = Buffer.from(`${JSON.stringify(trial)}\n`);
    for (let written = 0; written < line.length; )
      written += writeSync(this.trials, line, written, line.length - written, this.bytes + written);
    this.bytes += line.length;
  }

  release(): void {
    closeSync(this.trials);
    this.lock.release();
  }

  private file(name: keyof typeof STUDY_FILES): string {
    return join(this.path, STUDY_FILES[name]);
  }
}

function isTwin(a: StudyManifest, b: StudyManifest): boolean {
  return a.fingerprint === b.fingerprint && a.shard?.index === b.shard?.index && a.shard?.count === b.shard?.count;
}

function unfinishedTwin(manifest: StudyManifest): string | undefined {
  const names = existsSync(STUDIES) ? readdirSync(STUDIES).filter((name) => name !== 'latest') : [];
  return names
    .map((name) => resolve(STUDIES, name))
    .findLast((folder) => {
      try {
        return (
          !existsSync(join(folder, STUDY_FILES.summary)) &&
          isTwin(readStudyManifest(folder), manifest) &&
          !isLocked(join(folder, STUDY_FILES.lock))
        );
      } catch {
        return false; // not a study that we can read, so not one to resume
      }
    });
}
