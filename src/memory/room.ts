import { InputError } from '../errors.js';
import { machineMemory, processLimit } from '../machine.js';
import { filterTraits, type Scenario } from '../scenario/resolve.js';
import type { Layout } from '../world/layout.js';

const MEGABYTE = 2 ** 20;
/** Measured: what a sensor and an end of a link take beside the particles, and a process or thread with no sensor. */
const SENSOR_BYTES = 30_000;
const LINK_BYTES = 200;
const PROCESS_BYTES = 35 * MEGABYTE;
/** Measured: the addresses that a thread reserves, with room for its heap to grow. */
const THREAD_ADDRESSES = 1200 * MEGABYTE;

interface Sized {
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

function memoryOfProcess(): number {
  return Math.min(machineMemory(), processLimit('data size'), processLimit('address space'));
}

function refuse({ scenario, layout }: Sized, needed: number, allowed: number, remedy: string): never {
  const size = (bytes: number): string => `${Math.ceil(bytes / MEGABYTE).toLocaleString('en-US')} MB`;
  const what = `${layout.links.length} sensors with filter.particles ${scenario.filter.particles}`;
  throw new InputError(`${what} need about ${size(needed)} of memory, and there are ${size(allowed)} here: ${remedy}`);
}

/** How many copies of a network fit in this process, a thread each. If none does it refuses, since Node would abort. */
export function copiesThatFit(network: Sized): number {
  const [needed, allowed] = [bytesOfNetwork(network) + PROCESS_BYTES, memoryOfProcess()];
  // The main thread holds no copy.
  const threads = Math.max(1, Math.floor(processLimit('address space') / (THREAD_ADDRESSES + needed)) - 1);
  return Math.min(threads, Math.floor(allowed / needed)) || refuse(network, needed, allowed, 'use fewer of either');
}

/** Refuses a network that does not fit this machine with a process for each sensor. */
export function checkRoomForProcesses(network: Sized): void {
  const needed = bytesOfNetwork(network) + network.layout.links.length * PROCESS_BYTES;
  if (needed > machineMemory()) refuse(network, needed, machineMemory(), 'use --in-process, or fewer of either');
}
