import { InputError } from '../errors.js';
import {
  checkFinished,
  readStudyManifest,
  readTrials,
  type StudyManifest,
  StudyStore,
} from '../results/store/study-folder.js';
import { tasksOf } from '../results/store/study-plan.js';
import { finishStudy } from './finish.js';
import type { FinishedStudy } from './study.js';

interface Part {
  folder: string;
  manifest: StudyManifest;
}

/** Joins shards into the folder that one machine would have written. */
export async function mergeShards(folders: readonly string[], out?: string): Promise<FinishedStudy> {
  const parts = inShardOrder(folders.map((folder) => ({ folder, manifest: readStudyManifest(folder) })));
  for (const { folder } of parts) checkFinished(folder);

  const { kind, cells, fingerprint, command } = parts[0].manifest;
  const plan = { kind, cells, fingerprint };
  const store = new StudyStore(plan, undefined, command, out);
  try {
    const readers = parts.map(({ folder }) => readTrials(folder));
    let position = 0;
    for (const { run } of tasksOf(plan)) {
      const trial = readers[run % readers.length].next().value;
      if (trial && position++ >= store.finished) store.append(trial);
    }
    return { folder: store.path, summary: await finishStudy(store.path) };
  } finally {
    store.release();
  }
}

function inShardOrder(parts: readonly Part[]): Part[] {
  const [first] = parts;
  const count = first.manifest.shard?.count ?? 1;
  const byIndex = new Map<number, Part>();
  for (const part of parts) {
    const { fingerprint, shard = { index: 1, count: 1 } } = part.manifest;
    if (fingerprint !== first.manifest.fingerprint) {
      throw new InputError(`${part.folder} comes from other settings than ${first.folder}: ${difference(first, part)}`);
    }
    if (shard.count !== count) {
      throw new InputError(
        `${part.folder} is one of ${shard.count} shards and ${first.folder} one of ${count}: they overlap`,
      );
    }
    const twin = byIndex.get(shard.index);
    if (twin) throw new InputError(`${twin.folder} and ${part.folder} overlap: both are shard ${shard.index}/${count}`);
    byIndex.set(shard.index, part);
  }
  const indices = Array.from({ length: count }, (_, i) => i + 1);
  const missing = indices.filter((index) => !byIndex.has(index)).map((index) => `${index}/${count}`);
  if (missing.length > 0)
    throw new InputError(`missing shard${missing.length > 1 ? 's' : ''} ${missing.slice(0, 20).join(', ')}`);
  return indices.flatMap((index) => byIndex.get(index) ?? []);
}

function difference(a: Part, b: Part): string {
  const [ours, theirs] = [a, b].map(({ manifest }) => new Map(leaves(manifest.cells, '')));
  const key = [...ours.keys(), ...theirs.keys()].find((path) => ours.get(path) !== theirs.get(path));
  if (!key) return 'an input file or the version of lcdpf differs';
  return `${key.replace(/^\.\d+\.(scenario\.)?/, '')} is ${theirs.get(key) ?? 'unset'}, not ${ours.get(key) ?? 'unset'}`;
}

function* leaves(value: unknown, path: string): Generator<[string, unknown], void> {
  if (typeof value !== 'object' || value === null) yield [path, value];
  else for (const [key, child] of Object.entries(value)) yield* leaves(child, `${path}.${key}`);
}
