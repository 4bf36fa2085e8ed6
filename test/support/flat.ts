// Made-up signal strengths of a phone that is carried through a flat.

import { randomStream } from '../../src/core/math/random.js';

const [WIDTH, DEPTH] = [4, 4];
/** Two rows of three, in the order of a walk round them. */
const ROOMS = { kitchen: [0, 0], hall: [1, 0], office: [2, 0], bedroom: [2, 1], bath: [1, 1], lounge: [0, 1] };

/** Six rooms with a node in each. The phone walks to a spot in each room, at 1 m/s, and is there for the rest of a minute. */
export function flat(seed: number, { sigmaDb = 3, wallDb = 2, perSecond = 2 } = {}) {
  const random = randomStream(seed, 'flat');
  const rooms = Object.entries(ROOMS).map(([name, [i, j]]) => {
    const within = (margin) =>
      [i, j].map((n, axis) => (n + margin + (1 - 2 * margin) * random.uniform()) * [WIDTH, DEPTH][axis]);
    const corners = [
      [i, j],
      [i + 1, j],
      [i + 1, j + 1],
      [i, j + 1],
    ].map(([u, v]) => [u * WIDTH, v * DEPTH]);
    return { name, corners, cell: [i, j], node: within(0.1), spot: within(0.2), offset: random.normal() };
  });
  const truth: string[] = [];
  const rows = ['time,sensor,value'];
  let [x, y] = rooms[0].spot;
  for (let time = 0; time < 60 * rooms.length; time++) {
    const [u, v] = rooms[Math.floor(time / 60)].spot;
    const share = Math.min(1, 1 / Math.hypot(u - x, v - y));
    [x, y] = [x + share * (u - x), y + share * (v - y)];
    const [i, j] = [Math.floor(x / WIDTH), Math.floor(y / DEPTH)];
    truth.push(rooms.find(({ cell }) => cell[0] === i && cell[1] === j).name);
    for (const { name, cell, node, offset } of rooms) {
      const walls = Math.abs(cell[0] - i) + Math.abs(cell[1] - j);
      const mean = -59 + offset - 20 * Math.log10(Math.hypot(node[0] - x, node[1] - y, 0.5)) - wallDb * walls;
      for (let n = 0; n < perSecond; n++)
        rows.push(`${time + n / perSecond},${name},${Math.round(mean + sigmaDb * random.normal())}`);
    }
  }
  const scenario = {
    network: { sensors: 'sensors.csv', range: 20 },
    measurement: { model: 'rssi' },
    filter: { name: 'lean' },
    recording: { readings: 'readings.csv', step: 1 },
    zones: Object.fromEntries(rooms.map(({ name, corners }) => [name, corners])),
  };
  const files = {
    'sensors.csv': `sensor,x,y\n${rooms.map(({ name, node }) => `${name},${node.map((n) => n.toFixed(2))}\n`).join('')}`,
    'readings.csv': `${rows.join('\n')}\n`,
    'scenario.yaml': JSON.stringify(scenario),
  };
  return { files, truth };
}
