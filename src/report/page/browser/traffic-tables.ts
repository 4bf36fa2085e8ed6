import type { Load } from '../../../results/store/run-format.js';
import type { TrafficRates } from '../../../results/store/summary.js';
import { busiestText } from '../../../text/busiest.js';
import { count, countOrNone, milliseconds } from '../../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { byId, say, table } from './dom.js';

const MOST_LINKS = 100;
const COLUMNS: ReadonlyArray<[string, keyof TrafficRates]> = [
  ['Reals', 'realsPerStep'],
  ['Bytes', 'bytesPerStep'],
  ['Link reals', 'linkRealsPerStep'],
  ['Messages', 'messagesPerStep'],
  ['Delivered', 'deliveredPerStep'],
  ['Packets', 'packetsPerStep'],
  ['Air, ms', 'airSecondsPerStep'],
];

/** The bytes that one of flooding's reals costs. A broadcast goes out on each of the sender's links. */
export function floodingBytesPerReal({ manifest, bytesPerReal }: RunData): number {
  return (bytesPerReal * 2 * manifest.links.length) / manifest.sensors.length;
}

function drawPhases(data: RunData): void {
  const { traffic } = data.summary;
  const row = (name: string, rates: Partial<TrafficRates>): string[] => [
    name,
    ...COLUMNS.map(([, key]) => (key === 'airSecondsPerStep' ? milliseconds : countOrNone)(rates[key] ?? null)),
  ];
  const floodingBytes = traffic.floodingRealsPerStep * floodingBytesPerReal(data);
  const flooding = {
    realsPerStep: traffic.floodingRealsPerStep,
    bytesPerStep: floodingBytes,
    linkRealsPerStep: floodingBytes / data.bytesPerReal,
  };
  const phases = table(
    ['Phase', ...COLUMNS.map(([name]) => name)],
    [
      ...Object.entries(traffic.phases).map(([phase, rates]) => row(phase, rates)),
      row('total', traffic),
      row('if flooded', flooding),
    ],
  );
  const [total, aside] = [...phases.querySelectorAll('tr')].slice(-2);
  [total.className, aside.className] = ['total', 'aside'];
  byId('traffic-table').replaceChildren(phases);
  say(
    'table-note',
    'A real is one number that a sensor sends. Reals count a broadcast once, and link reals once for each neighbour.',
    'Flooding has every sensor pass on every reading; its row is computed, and its bytes leave out all headers.',
    traffic.roundsPerStep !== null && `A step took ${count(traffic.roundsPerStep)} rounds.`,
    `Set-up took ${count(traffic.setupReals)} reals and ${count(traffic.setupBytes)} bytes, once.`,
  );
}

function drawSensors({ manifest, summary, loads }: RunData, order: keyof Load): void {
  const rows = loads.map((phases, k) => {
    const perStep = (unit: keyof Load): number =>
      Object.values(phases).reduce((sum, load) => sum + load[unit], 0) / Math.max(summary.steps, 1);
    const [reals, bytes, packets, air] = (['reals', 'bytes', 'packets', 'airSeconds'] as const).map(perStep);
    const onAir = manifest.radio ? [count(packets), milliseconds(air)] : [];
    return {
      rank: Number(perStep(order).toPrecision(6)),
      cells: [manifest.sensors[k].id, count(reals), count(bytes), ...onAir],
    };
  });
  const head = ['Sensor', 'Reals', 'Bytes', ...(manifest.radio ? ['Packets', 'Air, ms'] : [])];
  byId('sensor-table').replaceChildren(
    table(
      head,
      rows.sort((a, b) => b.rank - a.rank).map(({ cells }) => cells),
    ),
  );
  say('sensor-table-note', ...busiestText(summary.traffic));
}

function drawLinks({ manifest, summary, links }: RunData): void {
  byId('link-panel').hidden = links.length === 0;
  const rows = links
    .toSorted((a, b) => b.bytes - a.bytes)
    .slice(0, MOST_LINKS)
    .map(({ ends, reals, bytes, messages, lost }) => [
      ends.map((k) => manifest.sensors[k].id).join(' – '),
      ...[reals, bytes, messages, lost].map((sum) => count(sum / Math.max(summary.steps, 1))),
    ]);
  byId('link-table').replaceChildren(table(['Link', 'Reals', 'Bytes', 'Messages', 'Lost'], rows));
  say('link-table-note', 'Both directions together, the heaviest first. links.csv has each direction of every link.');
}

export function drawTrafficTables(data: RunData, unit: keyof Load): void {
  drawPhases(data);
  drawSensors(data, unit);
  drawLinks(data);
}
