// Three hosts as network namespaces on a bridge, which has a namespace of its own. Nothing leaves them.
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { jsonLines, lastStep, launch, logOf, MAIN, scratch, sets } from '../support/cli.js';

const HOSTS = ['a', 'b', 'c'];
const space = (name) => `lcdpf-${process.pid}-${name}`;
const ip = (words) => execFileSync('ip', words.split(' '));
const address = (k) => `10.77.0.${k + 1}`;
const possible = spawnSync('ip', ['netns', 'add', space('hub')]).status === 0;
afterAll(() => {
  for (const name of possible ? ['hub', ...HOSTS] : []) spawnSync('ip', ['netns', 'del', space(name)]);
});

test.runIf(possible)(
  'sensors on three hosts ride out a link that is really cut, and mend it (needs root and ip)',
  async () => {
    const hub = `-n ${space('hub')}`;
    for (const words of [
      'link add bridge0 type bridge',
      `addr add ${address(9)}/24 dev bridge0`,
      'link set bridge0 up',
    ])
      ip(`${hub} ${words}`);
    for (const [k, host] of HOSTS.entries()) {
      ip(`netns add ${space(host)}`);
      ip(`${hub} link add to-${host} type veth peer name eth0 netns ${space(host)}`);
      ip(`${hub} link set to-${host} master bridge0 up`);
      ip(`-n ${space(host)} addr add ${address(k)}/24 dev eth0`);
      ip(`-n ${space(host)} link set eth0 up`);
    }
    const cwd = scratch({ 's.csv': 'sensor,x,y\na,0,0\nb,12,0\nc,6,12\n' });
    const run = join(cwd, 'run');
    const on = (name, args) => launch('ip', ['netns', 'exec', space(name), process.execPath, MAIN, ...args], cwd);
    const settings = {
      'network.sensors': 's.csv',
      'measurement.model': 'range',
      'filter.name': 'lean',
      steps: 100_000,
      'faults.delay': 0.01,
      'wire.timeout': 2,
    };
    const coordinator = on('hub', ['coordinator', '--host', address(9), '--out', run, '--json', ...sets(settings)]);
    const sensors = HOSTS.map((id, k) =>
      on(id, ['sensor', '--id', id, '--host', address(k), '--coordinator', `ws://${address(9)}:7400`]),
    );
    // Isolated ports of a bridge reach every other port, but not each other.
    const isolate = (state) => {
      for (const host of ['a', 'b']) ip(`${hub} link set to-${host} type bridge_slave isolated ${state}`);
    };
    const cutSteps = () => jsonLines(run, 'steps.jsonl').filter(({ cutLinks }) => cutLinks?.join() === '0,1');

    await coordinator.until(() => lastStep(run) >= 5, 'step 5');
    isolate('on');
    await coordinator.until(() => cutSteps().length >= 10, 'ten steps without the link');
    isolate('off');
    await coordinator.until(() => lastStep(run) >= cutSteps().at(-1).step + 10, 'ten steps with it back');
    coordinator.child.kill('SIGTERM');

    expect(JSON.parse((await coordinator.ended).stdout)).toMatchObject({ failures: [], lost: false });
    expect(
      logOf(run, 'a')
        .map(({ msg }) => msg)
        .join(),
    ).toMatch(/closed the link to b: no answer for 2 s.*linked to b/);
    for (const { ended } of sensors) expect((await ended).status).toBe(0);
  },
);
