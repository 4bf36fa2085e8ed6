// Sensors with no coordinator, in real time.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { loadScenario, scenarioText } from '../../src/scenario/load.js';
import { buildWorld } from '../../src/sources/world.js';
import { json, launch, MAIN, read, scratch, waitFor } from '../support/cli.js';
import { freePort, relayTo } from '../support/ports.js';
import { filesOf, room, saved } from '../support/rooms.js';

const recordings = process.env.LCDPF_RECORDINGS;

/** Every link runs through a relay that can hold its traffic back, as a broken radio path does. */
async function network(file: string) {
  const world = await buildWorld(loadScenario(file));
  const { ids, layout, scenario } = world;
  const stepMs = 1000 * scenario.recording.step;
  const cwd = scratch({ secret: 'a secret of the tests, and long enough' });
  const ports = await Promise.all(ids.map(freePort));
  const state = { isCut: (_a, _b) => false };
  const relay = (a, b) =>
    relayTo(ports[b], async () => {
      while (state.isCut(a, b)) await sleep(10);
    });
  for (const [k, id] of ids.entries()) {
    const rows = parse(read(scenario.network.sensors), { columns: true });
    for (const row of rows) {
      const other = ids.indexOf(row.sensor);
      row.address = `ws://127.0.0.1:${layout.links[k].includes(other) ? await relay(k, other) : ports[other]}`;
    }
    writeFileSync(join(cwd, `${id}.csv`), [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n'));
    writeFileSync(
      join(cwd, `${id}.yaml`),
      scenarioText({ ...scenario, network: { ...scenario.network, sensors: `${id}.csv` } }),
    );
  }

  const processes = [];
  const begin = (k, skewMs = [-10, 10, 0][k % 3]) => {
    const clock = `data:text/javascript,const{now}=Date;Date.now=()=>now()+${skewMs}`;
    const args = [
      'sensor',
      '--id',
      ids[k],
      '--scenario',
      `${ids[k]}.yaml`,
      '--secret-file',
      'secret',
      '--filter',
      'lean',
      '--set',
      'consensus.method=auto',
    ];
    processes[k] = launch(process.execPath, ['--import', clock, MAIN, ...args], cwd, {}, 'pipe');
    return processes[k];
  };
  onTestFinished(() => {
    for (const each of processes) each?.child.kill('SIGKILL');
  });
  const linesOf = (k) =>
    processes[k].output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));

  /** Plays the readings, and gives the truth at a time. */
  const snapshots = [...world.snapshots()];
  const play = (steps) => {
    const first = Math.ceil(Date.now() / stepMs) + 1;
    const done = (async () => {
      for (const { step, observations } of snapshots.slice(0, steps)) {
        await sleep((first + step - 0.5) * stepMs - Date.now());
        for (const [k, { readings }] of observations.entries())
          processes[k]?.child.stdin.write(readings.map(([value]) => `${value}\n`).join(''));
      }
    })();
    const stepOf = (time) => Math.floor((1000 * time) / stepMs) - first + 1;
    const errorOf = ({ time, x, y }) => {
      const truth = snapshots[stepOf(time) - 1]?.truth;
      return truth && Math.hypot(x - layout.origin[0] - truth[0], y - layout.origin[1] - truth[1]);
    };
    const now = () => stepOf(Date.now() / 1000);
    const between = (k, from, until) => linesOf(k).filter(({ time }) => stepOf(time) >= from && stepOf(time) < until);
    return { done, errorOf, now, between, reach: (step) => waitFor(() => now() >= step, `step ${step}`, 600) };
  };
  const beginAll = async () => {
    for (const k of [...ids.keys()].sort((a, b) => ((5 * a + 3) % 7) - ((5 * b + 3) % 7)))
      await begin(k).until(() => linesOf(k).length > 0, 'a line');
    await sleep(10 * stepMs);
  };
  return { ids, state, processes, begin, beginAll, play };
}

const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

test.runIf(recordings)('eight sensors track uwb-trolley at its real pace (needs LCDPF_RECORDINGS)', async () => {
  const file = join(recordings, 'uwb-trolley/scenario.yaml');
  const steps = Number(process.env.LCDPF_LIVE_STEPS ?? 300);
  const { armse } = await json(['run', file, '--in-process', '--filter', 'lean', '--steps', String(steps)]);
  const { ids, beginAll, play } = await network(file);
  await beginAll();
  const { done, errorOf, between } = play(steps);
  await done;
  const errors = ids.flatMap((_, k) => between(k, 1, steps - 2).flatMap((line) => errorOf(line) ?? []));
  console.log(`live ${rms(errors)} m, in memory ${armse} m`);
  expect(errors.length).toBeGreaterThan(0.98 * ids.length * steps);
  expect(rms(errors) / armse).toBeLessThan(1.3);
});

test('a network outlives a kill, a restart, a split and a wrong clock', async () => {
  const { ids, state, processes, begin, beginAll, play } = await network(
    saved(room(2, 'range', { count: 8, sigma: 0.05, steps: 400 }), scratch()),
  );
  await beginAll();
  const { errorOf, between, now, reach } = play(260);
  const everyStep = (sensors, from, until) => {
    for (const k of sensors) expect(between(k, from, until).length, `${ids[k]} from step ${from}`).toBe(until - from);
  };
  const onTrack = (from, until) => {
    everyStep(ids.keys(), from, until);
    for (const k of ids.keys())
      expect(Math.max(...between(k, from, until).map(errorOf)), `${ids[k]} from step ${from}`).toBeLessThan(0.6);
  };

  await reach(40);
  // The root, which is on the air for longest.
  const world = await buildWorld(loadScenario(saved(room(2, 'range', { count: 8 }), scratch())));
  const root = world.briefings.reduce((a, b) => (b.rank < a.rank ? b : a)).index;
  processes[root].child.kill('SIGKILL');
  await reach(75);
  everyStep(
    [...ids.keys()].filter((k) => k !== root),
    30,
    70,
  );
  const again = begin(root);
  await again.until(() => again.output.stderr.includes('listening'), 'its start');
  const back = now();
  await reach(back + 35);
  onTrack(back + 10, back + 30);

  const cut = now();
  state.isCut = (a, b) => a < 4 !== b < 4;
  await reach(cut + 40);
  state.isCut = () => false;
  await reach(cut + 75);
  everyStep(ids.keys(), cut, cut + 40);
  onTrack(cut + 50, cut + 70);
  expect(ids.map((_, k) => between(k, cut + 69, cut + 70)[0].trusted)).not.toContain(false);
  expect(new Set(ids.map((_, k) => between(k, cut + 50, cut + 51)[0].x.toFixed(6))).size).toBe(1);

  processes[0].child.kill('SIGTERM');
  expect((await processes[0].ended).status).toBe(0);
  begin(0, 5000);
  await processes[1].until(
    () => /the clock of a0 is \d+ ms ahead/.test(processes[1].output.stderr),
    'word of the clock',
  );
});

test('six sensors track by arrival times alone', async () => {
  const [hall, speed] = [room(2, 'range', { count: 6, sigma: 0.05 }), 343];
  const files = filesOf({ ...hall, scenario: { ...hall.scenario, measurement: { model: 'toa', speed } } });
  const rows = Array.from({ length: hall.steps }, (_, n) => n * hall.step).flatMap((time, ping) =>
    hall.sensors.map((sensor) => {
      const metres = hall.exact(sensor, time + hall.step / 2) + hall.sigma * hall.random.normal();
      return `${time.toFixed(3)},${ping},${sensor.id},${(time + metres / speed).toFixed(7)}\n`;
    }),
  );
  const folder = scratch({ ...files, 'readings.csv': `time,ping,sensor,value\n${rows.join('')}` });
  const { ids, beginAll, play } = await network(join(folder, 'scenario.yaml'));
  await beginAll();
  const { done, errorOf, between } = play(100);
  await done;
  const lines = ids.flatMap((_, k) => between(k, 20, 98));
  expect(lines.filter(({ trusted }) => trusted).length).toBeGreaterThan(0.9 * ids.length * 78);
  expect(rms(lines.map(errorOf))).toBeLessThan(0.15);
});
