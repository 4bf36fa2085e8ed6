// A recording of a million readings against one of a hundred thousand: eight ranging anchors, one reading each a step.
// Given another build's `dist/bin/lcdpf.js`, it also compares the two with learning off.
import { join, resolve } from 'node:path';
import { lcdpf, MAIN, measure, medianPair, report, scratch } from './measure.js';
import { saveRoom } from './room.js';

async function track(readings) {
  await saveRoom(readings, { hasTruth: true, motion: { model: 'constant-velocity', sigma: 0.5 } });
  return lcdpf('run', 'scenario.json', '--in-process');
}

const [other] = process.argv.slice(2);
if (other) {
  await saveRoom(1_000_000, { learn: false, filter: { name: 'lean' } });
  for (const [command, ...flags] of [['run', '--in-process'], ['track']]) {
    const input = command === 'track' ? join(scratch, 'readings.csv') : undefined;
    let [theirs, ours] = [];
    const { ratio, detail } = await medianPair(() => {
      [theirs, ours] = [resolve(other), MAIN].map((main) => measure([main, command, 'scenario.json', ...flags], input));
      return [ours.seconds, theirs.seconds];
    });
    report(`${command}’s time for a million readings, over the other build’s`, ratio, { most: 1 }, detail('s'));
    report('its MB', ours.megabytes, { most: 400 }, `against ${theirs.megabytes.toFixed(0)}`);
  }
} else {
  const [tenth, whole] = [await track(100_000), await track(1_000_000)];
  const error = `ARMSE ${whole.result.armse.toFixed(3)} m, track ${whole.result.lost ? 'lost' : 'kept'}`;
  report('MB for a million readings, page included', whole.megabytes, { most: 400 }, error);
  const detail = `${whole.seconds.toFixed(0)} s against ${tenth.seconds.toFixed(0)} s`;
  report('time over a tenth of them', whole.seconds / tenth.seconds, { most: 12 }, detail);
}
