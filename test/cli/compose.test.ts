import { realpathSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { portable } from '../../src/cli/compose-inputs.js';
import { logNames } from '../../src/results/store/logs/names.js';
import { lcdpf, ROOT, read, scratch, sets } from '../support/cli.js';

const composed = async (args: string[], cwd = scratch()) => (await lcdpf(['compose', ...args], cwd)).stdout;

test('it made docker-compose.yml', async () => {
  expect(await composed([], ROOT)).toBe(read(ROOT, 'docker-compose.yml'));
});

test('ids stay text, and a recording goes to the coordinator alone', async () => {
  const ids = ['$HOME', '000101', '0_x1', '0o17', 'coordinator', 'no'];
  const cwd = scratch({
    's.csv': `sensor,x,y\n${ids.map((id, k) => `${id},${k},${k % 2}`).join('\n')}\n`,
    'r.csv': 'time,sensor,value\n0,no,1\n',
  });
  const settings = {
    'network.sensors': 's.csv',
    'recording.readings': 'r.csv',
    'measurement.model': 'range',
    'faults.crashes': [{ sensor: 'no', step: 1, restart: 2 }],
  };
  const text = await composed(sets(settings), cwd);
  const { coordinator, ...sensors } = parse(text, { version: '1.1' }).services;
  expect(
    Object.values(sensors)
      .map(({ command }) => command[1])
      .sort(),
  ).toEqual(ids.map((id) => `--id=${id.replace('$', '$$$$')}`));
  for (const id of ['0o17', '0_x1']) expect(text).toContain(`  "${id}":`);
  expect(sensors.no.restart).toBe('on-failure:1');
  expect(coordinator.command).toContain(`--set=recording.readings="${realpathSync(cwd)}/r.csv"`);
  expect(coordinator.volumes.map(({ target }) => target)).toContain(`/inputs${realpathSync(cwd)}/r.csv`);
  expect(JSON.stringify(sensors)).not.toContain('r.csv');
});

test('each file of a list of readings is mounted', async () => {
  const readings = 'time,sensor,value\n0,a,1\n';
  const cwd = scratch({ 's.csv': 'sensor,x,y\na,0,0\nb,1,0\nc,0,1\n', 'r1.csv': readings, 'r2.csv': readings });
  const text = await composed(
    sets({ 'network.sensors': 's.csv', 'measurement.model': 'range', 'recording.readings': ['r1.csv', 'r2.csv'] }),
    cwd,
  );
  const { command, volumes } = parse(text).services.coordinator;
  const paths = ['r1.csv', 'r2.csv'].map((name) => `${realpathSync(cwd)}/${name}`);
  expect(command).toContain(`--set=recording.readings=${JSON.stringify(paths)}`);
  expect(volumes.map(({ target }) => target)).toEqual(expect.arrayContaining(paths.map((path) => `/inputs${path}`)));
});

test('no id makes a log’s name that Windows reserves, or the coordinator’s', () => {
  expect(logNames(['CON', 'nul.1', 'coordinator', 'cone'])).toEqual(
    ['%43ON', '%6Eul.1', 'coordinator~3', 'cone'].map((name) => `${name}.jsonl`),
  );
});

test('Windows paths get a spelling that Linux can mount', () => {
  expect(['C:\\data\\a.csv', '\\\\host\\share\\a.csv', '/app/a\\b'].map(portable)).toEqual([
    '/C/data/a.csv',
    '/host/share/a.csv',
    '/app/a\\b',
  ]);
});

test('a named image is never built', async () => {
  const { services } = parse(await composed(['--image', 'mine:1']), { version: '1.1', maxAliasCount: -1 });
  expect(JSON.stringify(services)).not.toMatch(/"build"|"never"|lcdpf:local/);
  expect(services.s01.image).toBe('mine:1');
});

test.each([[[]], [['--swarm']]])(
  'each container gets the files that it needs, and no folder of them: %j',
  async (flags) => {
    const needed = {
      'models/mine.js': `import 'node:fs'; import 'tiny/x.js'; import '../near.cjs';
      const files = [new URL('./table.txt', import.meta.url), new URL('../truth.csv', import.meta.url)];
      export const sample = (state) => state;`,
      'near.cjs': 'require("./far");',
      'far.json': '1',
      'models/table.txt': '',
      'package.json': '{"type":"module"}',
    };
    const data = {
      's.csv': 'sensor,x,y\na,0,0\nb,1,0\nc,0,1\n',
      'r.csv': 'time,sensor,value\n0,a,1\n1,a,1\n',
      'truth.csv': 'time,x,y\n0,0,0\n1,0,0\n',
      'x.yaml': `{network: {sensors: s.csv}, measurement: {model: range}, motion: {model: ./models/mine.js},
      filter: {name: lc-dpf}, recording: {readings: r.csv, truth: truth.csv, step: 1}}`,
    };
    const cwd = scratch({ ...needed, ...data, 'node_modules/tiny/x.js': '', 'models/notes.js': '' });
    const { services } = parse(await composed(['x.yaml', ...flags], cwd), { version: '1.1' });
    const mounted = ({ volumes }) =>
      volumes
        .map((volume) => volume.source ?? volume.split(':')[0])
        .filter((source) => source !== 'secret')
        .map((source) => relative(realpathSync(cwd), resolve(realpathSync(cwd), source)))
        .sort();
    const code = [...Object.keys(needed), 'node_modules'];
    expect(mounted(services.a)).toEqual(code.sort());
    expect(mounted(services.coordinator)).toEqual([...code, ...Object.keys(data), 'runs'].sort());
  },
);

test('a stack of 257 services has a network and a wait that fit', async () => {
  const { networks, services } = parse(await composed(['--swarm', '--set', 'network.grid=16']), {
    version: '1.1',
    maxAliasCount: -1,
  });
  expect(Object.keys(services)).toHaveLength(257);
  expect(networks.default.ipam.config[0].subnet).toMatch(/\/16$/);
  expect(services.coordinator.command).toContain('--wait=1024');
});
