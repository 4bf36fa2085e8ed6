import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, ROOT, read, scratch } from '../support/cli.js';

const PROGRAM = `import { createNetwork, type MeasurementModel, run, type RunSummary } from 'lcdpf';
const summary: RunSummary = await run({ steps: 2 }, { inProcess: true });
const network = await createNetwork({ network: { grid: 2 }, measurement: { model: "amplitude" } });
export const model: MeasurementModel = { logLikelihood: ([z], [x], { position }) => -Math.abs(z - x + position[0]) };
// @ts-expect-error: the types know the keys.
export const wrong = () => run({ network: { grids: 2 } });
console.log(summary.traffic.realsPerStep, network.step([{ sensor: 's01', value: 0.5 }]).estimates.length);
`;

async function shell(cwd, command, ...args) {
  const { status, stdout, stderr } = await launch(command, args, cwd).ended;
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

async function packed() {
  const folder = scratch();
  const [{ filename, files }] = JSON.parse(
    await shell(ROOT, 'npm', 'pack', '--json', '--ignore-scripts', '--pack-destination', folder),
  );
  expect(
    files
      .map(({ path }) => path)
      .filter((path) => !/^(dist\/|LICENSE|README.md|CHANGELOG.md|package.json|docs\/scenario.schema.json)/.test(path)),
  ).toEqual([]);
  return join(folder, filename);
}

test.each([
  ['npm pack', packed],
  ['a git URL', async () => `git+file://${ROOT}`],
])('installed from %s, the command and the typed library work', async (_, source) => {
  const cwd = scratch({ 'package.json': '{"type": "module"}', 'main.ts': PROGRAM });
  await shell(cwd, 'npm', 'install', '--prefer-offline', await source());
  const { folder, traffic } = JSON.parse(
    await shell(cwd, 'npx', 'lcdpf', 'run', '--steps', '3', '--set', 'network.grid=2', '--json'),
  );
  expect(traffic.socketBytesPerStep).toBeGreaterThan(0);
  expect(readdirSync(folder)).toContain('report.html');
  expect(read(folder, 'report.html')).toContain('<script');
  await shell(
    cwd,
    join(ROOT, 'node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'main.ts',
  );
  expect(await shell(cwd, process.execPath, 'main.js')).toBe('12375 4\n');
});
