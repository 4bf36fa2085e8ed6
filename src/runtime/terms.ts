// What sensors with no coordinator must agree on. Each reads its own copy of the scenario, so they compare these as they link.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { onThisMachine } from '../machine.js';
import { withImports } from '../scenario/imports.js';
import type { Plan } from '../scenario/plan/plan.js';
import { averagingOf, type RecordingSettings } from '../scenario/recording-keys.js';
import type { Terms } from '../wire/handshake.js';

/** A longer value is compared by its digest. */
const LONGEST_VALUE = 40;

function digestOf(data: string | Buffer): string {
  return `#${createHash('sha256').update(data).digest('hex').slice(0, 8)}`;
}

/** Paths, addresses, formats, zones and logs are each host's own affair. */
export function termsOf({ briefings, layout, modules, scenario }: Plan, recording: RecordingSettings): Terms {
  const { seed, dimensions, sources, learn, area, radio, network, measurement, motion, filter, prior, tags } = scenario;
  const contentsOf = (files: readonly string[]): string =>
    digestOf(Buffer.concat(files.map((file) => readFileSync(file))));
  const codeOf = (name: string): string => (modules.has(name) ? contentsOf(withImports([onThisMachine(name)])) : name);
  const rows = layout.sensors.map(({ id, position, degrees, model, parameters }) => [
    id,
    degrees ?? position.map((metres, i) => (metres + layout.origin[i]).toFixed(6)),
    model && codeOf(model),
    Object.entries(parameters).sort(),
  ]);
  const sections = {
    network: {
      sensors: digestOf(JSON.stringify([layout.globe, rows])),
      ...(network.links ? { links: digestOf(JSON.stringify(layout.links)) } : { range: network.range }),
      paths: network.paths && contentsOf([onThisMachine(network.paths)]),
      relink: network.relink || undefined,
      surveySigma: network.surveySigma || undefined,
    },
    recording: {
      step: recording.step,
      lateness: recording.lateness,
      averaging: averagingOf(recording),
      odometry: recording.odometry && contentsOf([onThisMachine(recording.odometry)]),
      'columns.target': briefings[0].shared.tags && 'set',
    },
    measurement: {
      ...measurement,
      model: codeOf(measurement.model),
      elevation: briefings.some(({ self }) => self.parameters.elevation),
    },
    motion: { ...motion, model: codeOf(motion.model) },
    filter: {
      ...filter,
      name: codeOf(filter.name),
      basis: filter.basis && codeOf(filter.basis),
      proposal: filter.proposal && codeOf(filter.proposal),
    },
    consensus: { ...scenario.consensus, method: codeOf(scenario.consensus.method) },
    prior,
    tags: { most: tags.most, silence: tags.silence },
    wire: { precision: scenario.wire.precision },
  };
  const entries: Array<[string, unknown]> = [
    ...Object.entries({ seed, dimensions, sources, learn, area, radio }),
    ...Object.entries(sections).flatMap(([section, keys]) =>
      Object.entries(keys).map(([key, value]): [string, unknown] => [`${section}.${key}`, value]),
    ),
  ];
  return Object.fromEntries(
    entries.flatMap(([key, value]) => {
      const text = typeof value === 'string' ? value : JSON.stringify(value);
      return value === undefined ? [] : [[key, text.length > LONGEST_VALUE ? digestOf(text) : text]];
    }),
  );
}
