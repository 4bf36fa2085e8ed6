import { closest } from 'fastest-levenshtein';
import { InputError } from '../../errors.js';
import { type LinkPlan, linkHash, type Span } from '../../wire/faults.js';
import type { Scenario } from './defaults.js';
import type { Layout } from './layout.js';

/** The scenario's faults, as they bear on one sensor. */
export interface SensorFaults {
  crashes: readonly Span[];
  /** One for each neighbour. */
  links: readonly LinkPlan[];
}

export function planFaults({ faults, seed }: Scenario, { sensors, links }: Layout): SensorFaults[] {
  const ids = sensors.map((sensor) => sensor.id);
  const indexOf = (key: string, id: string): number => {
    if (ids.includes(id)) return ids.indexOf(id);
    throw new InputError(`${key} is ${id}, which is no sensor. Did you mean ${closest(id, ids)}?`);
  };

  const crashes: Span[][] = ids.map(() => []);
  for (const [i, { sensor, step, restart }] of faults.crashes.entries()) {
    crashes[indexOf(`faults.crashes.${i}.sensor`, sensor)].push({ from: step, until: restart });
  }
  const partitions = faults.partitions.map(({ sensors: group, step, heal }, i) => ({
    group: new Set(group.map((id) => indexOf(`faults.partitions.${i}.sensors`, id))),
    span: { from: step, until: heal },
  }));
  const oneWay = faults.links.map((link, i) => {
    const [from, to] = [indexOf(`faults.links.${i}.from`, link.from), indexOf(`faults.links.${i}.to`, link.to)];
    if (!links[from].includes(to))
      throw new InputError(`faults.links.${i}: ${link.from} and ${link.to} are not neighbours`);
    return { from, to, loss: link.loss };
  });

  return links.map((neighbours, to) => ({
    crashes: crashes[to],
    links: neighbours.map((from) => {
      const loss = oneWay.findLast((link) => link.from === from && link.to === to)?.loss ?? faults.loss;
      return {
        loss,
        burst: faults.burst,
        hash: loss > 0 ? linkHash(seed, from, to) : 0,
        cuts: partitions.filter(({ group }) => group.has(from) !== group.has(to)).map(({ span }) => span),
      };
    }),
  }));
}
