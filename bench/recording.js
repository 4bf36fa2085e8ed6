// A recording of a million readings against one of a hundred thousand: eight ranging anchors, one reading each a step.
import { lcdpf, report } from './measure.js';
import { saveRoom } from './room.js';

async function track(readings) {
  await saveRoom(readings, { hasTruth: true, motion: { model: 'constant-velocity', sigma: 0.5 } });
  return lcdpf('run', 'scenario.json', '--in-process');
}

const [tenth, whole] = [await track(100_000), await track(1_000_000)];
const error = `ARMSE ${whole.result.armse.toFixed(3)} m, track ${whole.result.lost ? 'lost' : 'kept'}`;
report('MB for a million readings, page included', whole.megabytes, { most: 500 }, error);
report(
  'time over a tenth of them',
  whole.seconds / tenth.seconds,
  { most: 12 },
  `${whole.seconds.toFixed(0)} s against ${tenth.seconds.toFixed(0)} s`,
);
