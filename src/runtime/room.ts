import { InputError } from '../errors.js';
import { machineMemory, processLimit } from '../machine.js';
import { filterTraits, type Scenario } from '../scenario/plan/defaults.js';
import type { Layout } from '../scenario/plan/layout.js';
import { targetColumn } from '../scenario/recording-keys.js';
import type { LiveWorld } from '../sources/world.js';

const MEGABYTE = 2 ** 20;
/** Measured: what a sensor and an end of a link take beside the particles, and a process or thread with no sensor. */
const SENSOR_BYTES = 30_000;
const LINK_BYTES = 200;
const PROCESS_BYTES = 35 * MEGABYTE;
/** Measured: the addresses that a thread reserves, with room for its heap to grow. */
const THREAD_ADDRESSES = 1200 * MEGABYTE;

interface Sized extends Partial<Pick<LiveWorld, 'snapshots'>> {
  scenario: Scenario;
  layout: Pick<Layout, 'links'>;
}

function bytesOfNetwork({ scenario: { filter, dimensions, sources }, layout: { links } }: Sized): number {
  const { particleReals = 0, allModelsAt } = filterTraits(filter.name);
  const clouds = allModelsAt === 'centre' ? 1 : links.length;
  const ends = links.reduce((sum, others) => sum + others.length, 0);
  const particles =
    clouds * filter.particles * particleReals * ((sources * dimensions) / 2) * Float64Array.BYTES_PER_ELEMENT;
  return particles + links.length * SENSOR_BYTES + ends * LINK_BYTES;
}

/** How many tags may have a filter at once, as far as that matters with so many bytes free. */
function tagsOf(network: Sized, free: number): number {
  const { recording, tags } = network.scenario;
  if (!recording || targetColumn(recording) === undefined) return 1;
  // A file may have fewer than the most, but counting them takes a pass over it. What a stream will bring is unknown.
  const snapshots = tags.most * bytesOfNetwork(network) > free ? network.snapshots?.() : undefined;
  if (!snapshots || !(Symbol.iterator in snapshots)) return tags.most;
  const names = new Set<string>();
  for (const { observations } of snapshots)
    for (const name of observations.flatMap(({ targets = [] }) => targets)) names.add(name);
  return Math.min(tags.most, names.size);
}

function memoryOfProcess(): number {
  return Math.min(machineMemory(), processLimit('data size'), processLimit('address space'));
}

function refuse({ scenario, layout }: Sized, tags: number, needed: number, allowed: number, remedy: string): never {
  const size = (bytes: number): string => `${Math.ceil(bytes / MEGABYTE).toLocaleString('en-US')} MB`;
  const each = tags > 1 ? `, for each of ${tags} tags (tags.most),` : '';
  const what = `${layout.links.length} sensors with filter.particles ${scenario.filter.particles}`;
  throw new InputError(
    `${what}${each} need about ${size(needed)} of memory, and there are ${size(allowed)} here: ${remedy}`,
  );
}

/** How many copies of a network fit in this process, a thread each. If none does it refuses, since Node would abort. */
export function copiesThatFit(network: Sized): number {
  const allowed = memoryOfProcess();
  const tags = tagsOf(network, allowed - PROCESS_BYTES);
  const needed = tags * bytesOfNetwork(network) + PROCESS_BYTES;
  // The main thread holds no copy.
  const threads = Math.max(1, Math.floor(processLimit('address space') / (THREAD_ADDRESSES + needed)) - 1);
  return (
    Math.min(threads, Math.floor(allowed / needed)) || refuse(network, tags, needed, allowed, 'use fewer of either')
  );
}

/** Refuses a network that does not fit this machine with a process for each sensor. */
export function checkRoomForProcesses(network: Sized): void {
  const processes = network.layout.links.length * PROCESS_BYTES;
  const tags = tagsOf(network, machineMemory() - processes);
  const needed = tags * bytesOfNetwork(network) + processes;
  if (needed > machineMemory()) refuse(network, tags, needed, machineMemory(), 'use --in-process, or fewer of either');
}
