import { join } from 'node:path';
import { loadScenario } from '../../src/scenario/load.js';
import { type StreamOptions, streamWorld } from '../../src/sources/stream/world.js';
import { buildWorld, type LiveWorld } from '../../src/sources/world.js';
import { scratch } from './cli.js';

export const SQUARE = 'sensor,x,y\na,0,0\nb,10,0\nc,0,10\nd,10,10';

export function scenarioOf(readings: string, measurement, recording = {}, sensors = SQUARE) {
  const folder = scratch({ 'readings.csv': readings, 'sensors.csv': sensors });
  return {
    network: { sensors: join(folder, 'sensors.csv') },
    measurement,
    filter: { name: 'lean' },
    recording: { readings: join(folder, 'readings.csv'), ...recording },
  };
}

export const fileWorld = (scenario) => buildWorld(loadScenario(scenario));

/** The same scenario, with its readings coming a line at a time. */
export function streamed(source, text: string, onStep?: StreamOptions['onStep']) {
  const scenario = loadScenario(source);
  async function* lines() {
    yield* text.split(/(?<=\n)/);
  }
  return streamWorld(scenario, scenario.recording, { texts: lines(), signal: new AbortController().signal, onStep });
}

/** Each step's observations. */
export async function given(world: LiveWorld) {
  const steps = [];
  for await (const { observations } of world.snapshots()) steps.push(observations);
  return steps;
}
