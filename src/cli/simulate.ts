// `lcdpf simulate`: writes a simulated world as a recording, for other programs to read.

import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { stringify } from 'yaml';
import { addVectors } from '../core/math/matrix.js';
import { InputError } from '../errors.js';
import { axesOf } from '../results/store/columns.js';
import { makeFolder } from '../results/store/stored.js';
import type { ScenarioInput } from '../scenario/schema.js';
import type { World } from '../sources/world.js';
import { csvLine } from '../text/csv.js';
import { plainRows, readingsOf } from './live/plain-rows.js';
import { containModulesHere } from './modules.js';
import type { ScenarioFlags } from './options.js';
import { worldFrom } from './world.js';

const FILES = { sensors: 'sensors.csv', readings: 'readings.csv', truth: 'truth.csv', scenario: 'scenario.yaml' };
/** A simulation's time is the step's number, which is then the step's middle. */
const START_SECONDS = 0.5;

export async function simulate(file: string | undefined, flags: ScenarioFlags & { out: string }): Promise<void> {
  containModulesHere();
  const world = await worldFrom(file, flags);
  if (world.scenario.recording) throw new InputError(`${file} is a recording already`);
  if (world.layout.globe) throw new InputError('simulate writes metres, so give the sensors as x and y');
  const folder = resolve(flags.out);
  makeFolder(folder);
  if (readdirSync(folder).length > 0)
    throw new InputError(`${folder} is not empty, and simulate never overwrites: name a new folder`);
  writeFileSync(join(folder, FILES.sensors), sensorsText(world));
  writeSteps(folder, world);
  writeFileSync(join(folder, FILES.scenario), stringify(recordedScenario(world)));
  process.stdout.write(`Wrote ${world.steps} steps of ${world.ids.length} sensors to ${flags.out}\n`);
}

function sensorsText({ layout: { origin, sensors } }: World): string {
  const axes = axesOf(sensors.reduce((most, { position }) => Math.max(most, position.length), 0));
  const keys = [...new Set(sensors.flatMap(({ parameters }) => Object.keys(parameters)))];
  const hasModels = sensors.some(({ model }) => model);
  const rows = sensors.map(({ id, position, model, parameters }) => [
    id,
    ...axes.map((_, i) => (i < position.length ? position[i] + (origin[i] ?? 0) : undefined)),
    ...(hasModels ? [model] : []),
    ...keys.map((key) => parameters[key]),
  ]);
  return [['sensor', ...axes, ...(hasModels ? ['model'] : []), ...keys], ...rows].map(csvLine).join('');
}

function writeSteps(folder: string, world: World): void {
  const { dimensions, sources } = world.scenario;
  const [readingsFile, truthFile] = [join(folder, FILES.readings), join(folder, FILES.truth)];
  const { header, lineOf } = plainRows(world);
  const named = (name: string): string[] => (sources > 1 ? [name] : []);
  writeFileSync(readingsFile, header);
  writeFileSync(truthFile, csvLine(['time', ...named('target'), ...axesOf(dimensions)]));
  for (const snapshot of world.snapshots()) {
    const { time, truth, truths } = snapshot;
    const readings = readingsOf(world, snapshot, (seconds) => START_SECONDS + seconds);
    const places = [...(truth ? [['', truth] as const] : (truths ?? []))];
    const rows = places.map(([name, place]) => [time, ...named(name), ...addVectors(place, world.layout.origin)]);
    appendFileSync(readingsFile, readings.map(lineOf).join(''));
    appendFileSync(truthFile, rows.map(csvLine).join(''));
  }
}

/** Every default that a recording would fill in another way is written out. */
function recordedScenario({ briefings, layout, scenario }: World): ScenarioInput {
  const { input, target, network, ...keys } = scenario;
  const { grid, random, spacing, jitter, corner, ...links } = network;
  const { filter, prior, restMean = [] } = briefings[0].shared;
  const { dimensions, sources } = scenario;
  const ofSource = (values: readonly number[], source: number): number[] =>
    values.slice(source * dimensions, (source + 1) * dimensions);
  const means = Array.from({ length: sources }, (_, source) => [
    ...addVectors(ofSource(prior.mean, source), layout.origin),
    ...(sources === 1 ? restMean : ofSource(restMean, source)),
  ]);
  const hasBearings = briefings.some(({ self }) => self.model === 'bearing');
  const { covers, mean, ...spreads } = scenario.prior;
  return {
    ...keys,
    network: { ...links, sensors: FILES.sensors },
    measurement: { elevation: hasBearings ? false : undefined, ...scenario.measurement },
    prior: covers === 'start' ? { ...spreads, means, sigma: Math.sqrt(prior.covariance[0][0]) } : scenario.prior,
    filter: { ...scenario.filter, guardRadius: filter.guardRadius, frame: filter.frame },
    recording: {
      readings: FILES.readings,
      truth: FILES.truth,
      truthColumns: sources > 1 ? { target: 'target' } : undefined,
      start: START_SECONDS,
      step: 1,
    },
  };
}
