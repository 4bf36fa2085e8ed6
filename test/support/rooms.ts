// Simulated recordings of a walk through a room, sound or with something wrong.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomStream } from '../../src/core/math/random.js';

export const MODELS = ['range', 'rssi', 'bearing', 'amplitude'];

/** A room whose size, sensors, noise, pace and calibration all come from the seed. */
export function room(seed: number, model = 'range', given = {}) {
  const random = randomStream(seed, 'room', model);
  const between = (low, high) => low + (high - low) * random.uniform();
  const width = between(6, 24);
  const depth = width * between(0.55, 1);
  const plan = {
    count: 5 + Math.floor(between(0, 5)) + (model === 'rssi' ? 2 : 0),
    step: model === 'rssi' ? 0.5 : [0.1, 0.2][seed % 2],
    steps: 300,
    speed: model === 'rssi' ? between(0.2, 0.6) : between(0.3, 1.3),
    sigma: {
      range: between(0.03, 0.2),
      rssi: between(2, 4),
      bearing: between(0.01, 0.05),
      amplitude: (0.3 / width ** 2) * between(1, 4),
    }[model],
    keys: {
      range: { bias: between(-0.1, 0.4) },
      rssi: { power: between(-70, -40), exponent: between(1.7, 2.8) },
      bearing: {},
      amplitude: { amplitude: between(5, 20) },
    }[model],
    ...given,
  };
  const sensors = Array.from({ length: plan.count }, (_, k) => {
    const angle = (2 * Math.PI * (k + between(0.3, 0.7))) / plan.count;
    const reach = 0.5 / Math.max(Math.abs(Math.cos(angle)), Math.abs(Math.sin(angle)));
    return { id: `a${k}`, x: width * (0.5 + reach * Math.cos(angle)), y: depth * (0.5 + reach * Math.sin(angle)) };
  });
  const waves = [width, depth].map((side) => ({
    side,
    rate: (plan.speed * between(1.5, 3)) / side,
    phases: [between(0, 7), between(0, 7)],
  }));
  const at = (time: number) =>
    waves.map(
      ({ side, rate, phases }) =>
        side * (0.5 + 0.28 * Math.sin(rate * time + phases[0]) + 0.08 * Math.sin(2.3 * rate * time + phases[1])),
    );
  const exact = ({ x, y }, time: number) => {
    const [u, v] = at(time);
    const [distance, keys] = [Math.hypot(u - x, v - y), plan.keys];
    if (model === 'range') return distance + (keys.bias ?? 0);
    if (model === 'rssi') return keys.power - 10 * keys.exponent * Math.log10(distance);
    return model === 'bearing' ? Math.atan2(v - y, u - x) : keys.amplitude / distance ** 2;
  };
  const rows = Array.from({ length: plan.steps }, (_, n) =>
    sensors.map((sensor, k) => {
      const time = (n + k / plan.count) * plan.step;
      return { time, sensor: sensor.id, value: exact(sensor, time) + plan.sigma * random.normal() };
    }),
  ).flat();
  const truth = Array.from({ length: plan.steps + 1 }, (_, n) => [n * plan.step, ...at(n * plan.step)]);
  const scenario = {
    network: { sensors: 'sensors.csv', range: 0.85 * Math.hypot(width, depth) },
    measurement: { model },
    recording: { readings: 'readings.csv', truth: 'truth.csv', step: plan.step },
  };
  return {
    ...plan,
    model,
    width,
    depth,
    seconds: plan.steps * plan.step,
    sensors,
    rows,
    truth,
    scenario,
    at,
    exact,
    between,
    random,
  };
}

export function filesOf({ sensors, rows, truth, scenario }) {
  const table = (titles, lines) => `${[titles, ...lines].join('\n')}\n`;
  return {
    'sensors.csv': table(
      'sensor,x,y',
      sensors.map(({ id, x, y }) => [id, x.toFixed(3), y.toFixed(3)]),
    ),
    'readings.csv': table(
      'time,sensor,value',
      rows.map(({ time, sensor, value }) => [time.toFixed(4), sensor, Number(value.toPrecision(5))]),
    ),
    'truth.csv': table('time,x,y', truth),
    'scenario.yaml': JSON.stringify(scenario),
  };
}

/** Writes it, and gives its scenario's path. */
export function saved(recording, folder: string) {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(filesOf(recording))) writeFileSync(join(folder, name), text);
  return join(folder, 'scenario.yaml');
}

/** Changes the readings of one sensor, or of all, from a share of the way through. */
function alter(recording, sensor: string | undefined, from: number, change) {
  for (const row of recording.rows) {
    if ((!sensor || row.sensor === sensor) && row.time >= from * recording.seconds) row.value = change(row);
  }
}

/** Each one damages a room, and says what must be found. `lost` means that no track can be right. */
export const MISHAPS = {
  frozen(r) {
    let value;
    alter(r, 'a2', r.between(0.2, 0.5), (row) => (value ??= row.value));
    return { kind: 'sensor', sensors: ['a2'] };
  },
  broken(r) {
    alter(r, 'a1', 0, () => r.exact(r.sensors[1], r.between(0, 1e4)) + 8 * r.sigma * r.random.normal());
    return { kind: 'sensor', sensors: ['a1'] };
  },
  swapped(r) {
    const [a, b] = [r.sensors[0], r.sensors[Math.floor(r.count / 2)]];
    [a.id, b.id] = [b.id, a.id];
    return { kind: 'sensor', sensors: [a.id, b.id].sort() };
  },
  offset(r) {
    const size = r.between(8, 20) * r.sigma + (r.model === 'range' ? 0.3 : 0);
    alter(r, 'a3', 0, (row) => row.value + size);
    return { kind: 'sensor', sensors: ['a3'] };
  },
  misplaced(r) {
    r.sensors[4].x += 0.4 * r.width;
    r.sensors[4].y += 0.3 * r.depth;
    return { kind: 'sensor', sensors: ['a4'] };
  },
  late(r) {
    const seconds = (r.between(0.3, 0.6) * r.width) / r.speed;
    alter(r, 'a0', 0, (row) => r.exact(r.sensors[0], row.time - seconds) + r.sigma * r.random.normal());
    return { kind: 'sensor', sensors: ['a0'] };
  },
  placeholder(r) {
    const [share, value] = [
      r.between(0.05, 0.3),
      { range: [0, -1, 65.535], rssi: [0, 127, -127] }[r.model]?.[r.count % 3] ?? 999,
    ];
    alter(r, undefined, 0, (row) => (r.random.uniform() < share ? value : row.value));
    return { kind: 'placeholder' };
  },
  wild(r) {
    alter(r, undefined, 0, (row) => row.value + (r.random.uniform() < 0.1 ? r.between(5, 40) * r.sigma : 0));
    return {};
  },
  silence(r) {
    r.rows = r.rows.filter(({ time }) => time < 0.2 * r.seconds || time > 0.6 * r.seconds);
    return { from: 0.65 };
  },
  jump(r) {
    const [half, skip] = [r.seconds / 2, (1.3 * r.width) / r.speed];
    for (const sensor of r.sensors)
      alter(r, sensor.id, 0.5, (row) => r.exact(sensor, row.time + skip) + r.sigma * r.random.normal());
    r.truth = r.truth.map(([time, ...place]) => [time, ...(time < half ? place : r.at(time + skip))]);
    return { from: 0.6 };
  },
  units(r) {
    const factor = r.model === 'bearing' ? 180 / Math.PI : [100, 1000, 3.28][r.count % 3];
    alter(r, undefined, 0, (row) => row.value * factor);
    return { kind: 'units', lost: true };
  },
  model(r) {
    r.scenario.measurement.model = { range: 'amplitude', rssi: 'range', bearing: 'range', amplitude: 'bearing' }[
      r.model
    ];
    return { lost: true };
  },
  shuffled(r) {
    const ids = r.sensors.map(({ id }) => id);
    const order = [...ids.filter((_, k) => k % 2), ...ids.filter((_, k) => k % 2 === 0).reverse()];
    for (const [k, sensor] of r.sensors.entries()) sensor.id = order[k];
    return { lost: true };
  },
};

/** Several walks through one room, each with its own offset. `spans` gives the shares of the time in which a tag is there. */
export function tagged(seed: number, count: number, model = 'range', given = {}, spans = {}) {
  const base = room(seed, model, given);
  const { sensors, step, steps, seconds } = base;
  const names = Array.from({ length: count }, (_, t) => `t${t + 1}`);
  const walks = names.map((tag, t) => {
    const [later, offset, [from, until]] = [97 * t, (t % 3) * 2 * base.sigma, spans[tag] ?? [0, 1]];
    const rows = base.rows
      .filter(({ time }) => time >= from * seconds && time < until * seconds)
      .map(({ time, sensor }) => {
        const value = base.exact(sensors[sensor.slice(1)], time + later) + offset + base.sigma * base.random.normal();
        return { time, sensor, value, tag };
      });
    return { rows, truth: Array.from({ length: steps + 1 }, (_, n) => [n * step, ...base.at(n * step + later)]) };
  });
  const files = {
    ...filesOf(base),
    'readings.csv': `time,sensor,value,tag\n${walks
      .flatMap(({ rows }) => rows)
      .sort((a, b) => a.time - b.time)
      .map(({ time, sensor, value, tag }) => `${time.toFixed(4)},${sensor},${value.toPrecision(5)},${tag}\n`)
      .join('')}`,
    'truth.csv': `time,x,y,tag\n${walks.flatMap(({ truth }, t) => truth.map((row) => `${row},${names[t]}\n`)).join('')}`,
    'scenario.yaml': JSON.stringify({
      ...base.scenario,
      recording: { ...base.scenario.recording, columns: { target: 'tag' } },
    }),
  };
  return { ...base, files, alone: walks.map((walk) => ({ ...base, ...walk })) };
}

/** A room with these sensors, as [x, y], and a target at `path(time)`. `reading` may change or, as undefined, drop each. */
export function scene({
  model = 'range',
  places,
  path,
  sigma = 0.05,
  step = 0.1,
  steps = 300,
  seed = 1,
  reading = ({ value }) => value,
}) {
  const random = randomStream(seed, 'scene');
  const sensors = places.map(([x, y], k) => ({ id: `a${k}`, x, y }));
  const exact = ({ x, y }, [u, v]) => {
    const distance = Math.hypot(u - x, v - y);
    return { range: distance, rssi: -58 - 22 * Math.log10(distance), bearing: Math.atan2(v - y, u - x) }[model];
  };
  const truth = Array.from({ length: steps + 1 }, (_, n) => [n * step, ...path(n * step)]);
  const rows = Array.from({ length: steps }, (_, n) =>
    sensors.map((sensor, k) => {
      const time = (n + k / sensors.length) * step;
      const clean = exact(sensor, path(time));
      const value = reading({ k, n, clean, random, value: clean + sigma * random.normal() });
      return { time, sensor: sensor.id, value };
    }),
  ).flat();
  const scenario = {
    network: { sensors: 'sensors.csv', range: 1000 },
    measurement: { model },
    recording: { readings: 'readings.csv', truth: 'truth.csv', step },
  };
  return { sensors, rows: rows.filter(({ value }) => value !== undefined), truth, scenario, steps, sigma };
}

/** So many places round a room of 10 by 8 m, none opposite another. */
export const ring = (count: number) =>
  Array.from({ length: count }, (_, k) => {
    const angle = (2 * Math.PI * (k + 0.15 * Math.sin(2.4 * k))) / count + 0.6;
    return [5 + 6 * Math.cos(angle), 4 + 5 * Math.sin(angle)];
  });

/** A walk through that room, at about `pace` times a metre a second. */
export const stroll =
  (pace = 1) =>
  (time: number) => [5 + 3 * Math.sin(0.25 * pace * time + 1), 4 + 2.3 * Math.sin(0.35 * pace * time)];

/** The ranges of a room, of which some are missed and others are false. */
export function cluttered(recording, { detection, clutter }) {
  const { random, rows, sensors } = recording;
  const side = (axis) =>
    Math.max(...sensors.map((each) => each[axis])) - Math.min(...sensors.map((each) => each[axis]));
  const farthest = Math.hypot(side('x'), side('y'));
  const all = rows.flatMap((row) => {
    const own = random.uniform() < detection ? [row] : [];
    for (let time = 0; ; own.push({ ...row, value: farthest * random.uniform() })) {
      time -= Math.log(1 - random.uniform());
      if (time > clutter) return own;
    }
  });
  const measurement = { model: 'range', detection, clutter };
  return { ...recording, rows: all, scenario: { ...recording.scenario, measurement } };
}
