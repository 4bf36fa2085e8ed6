// Sensors with no coordinator on loopback, which are fed ranges to a target that goes round by the wall clock.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { linesIn, scratch, start } from './cli.js';
import { freePort } from './ports.js';

export const PLACES = { a: [0, 0], b: [8, 0], c: [8, 6], d: [0, 6], e: [4, 7] };
export const targetAt = (time: number) => [4 + 2 * Math.cos(0.3 * time), 3 + 2 * Math.sin(0.3 * time)];
export const errorOf = ({ time, x, y }) => Math.hypot(x - targetAt(time)[0], y - targetAt(time)[1]);

/** `lineOf` is given a sensor, its range at any time, and the present. */
export async function loneNetwork({
  ids = Object.keys(PLACES),
  step = 0.2,
  lineOf = (_id, rangeAt, now) => rangeAt(now),
} = {}) {
  const ports = Object.fromEntries(await Promise.all(ids.map(async (id) => [id, await freePort()])));
  const table = (changes = {}) =>
    `sensor,x,y,address\n${ids.map((id) => `${id},${changes[id]?.place ?? PLACES[id]},ws://127.0.0.1:${changes[id]?.port ?? ports[id]}\n`).join('')}`;
  const cwd = scratch({
    secret: 'a secret of the tests, and long enough',
    'sensors.csv': table(),
    'scenario.yaml': `{network: {sensors: sensors.csv, range: 20}, measurement: {model: range}, recording: {step: ${step}}}`,
  });
  const [running, random] = [{}, randomStream(1, 'lone')];
  const feeding = setInterval(() => {
    for (const [id, { child }] of Object.entries(running)) {
      const rangeAt = (time) =>
        (Math.hypot(...targetAt(time).map((value, i) => value - PLACES[id][i])) + 0.05 * random.normal()).toFixed(2);
      child.stdin.write(`${lineOf(id, rangeAt, Date.now() / 1000)}\n`);
    }
  }, 500 * step);
  onTestFinished(() => {
    clearInterval(feeding);
    for (const { child } of Object.values(running)) child.kill('SIGKILL');
  });

  /** With `changes`, it gets a sensors file of its own, in which those sensors have another place or port. */
  function begin(id: string, args: string[] = [], changes?: object) {
    if (changes) writeFileSync(join(cwd, `${id}.csv`), table(changes));
    const own = changes ? ['--set', `network.sensors=${id}.csv`] : [];
    const sensor = start(
      ['sensor', '--id', id, '--scenario', 'scenario.yaml', '--secret-file', 'secret', ...own, ...args],
      cwd,
      'pipe',
    );
    const lines = () => linesIn(sensor.output.stdout);
    const warnings = () => linesIn(sensor.output.stderr).flatMap(({ level, msg }) => (level >= 40 ? msg : []));
    running[id] = {
      ...sensor,
      lines,
      warnings,
      warned: (words: RegExp) =>
        sensor.until(() => warnings().find((text) => words.test(text)), `${words} from ${id}`, 60),
      /** Waits for ten lines in a row from now on that are trusted, and gives them. */
      tracks() {
        const from = Date.now() / 1000;
        const latest = () =>
          lines()
            .filter(({ time }) => time > from)
            .slice(-10);
        return sensor.until(
          () => latest().filter(({ trusted }) => trusted).length === 10 && latest(),
          `a trusted track at ${id}`,
          60,
        );
      },
    };
    return running[id];
  }
  return { begin, cwd, ids, ports, running };
}
