// This build's processor time against another build's. The goals are against release 0.1.0.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { MAIN, medianPair, processorSeconds, report, scratch } from './measure.js';
import { saveHall } from './room.js';

const [other, recordings = process.env.LCDPF_RECORDINGS] = process.argv.slice(2);
if (!other?.endsWith('.js') || !existsSync(other) || !recordings || !existsSync(recordings)) {
  console.error('Usage: node bench/against.js OTHER/dist/bin/lcdpf.js [RECORDINGS]');
  console.error('RECORDINGS is a folder, and defaults to LCDPF_RECORDINGS.');
  process.exit(2);
}

async function race(what, least, args, input) {
  const { ratio, detail } = await medianPair(() =>
    [resolve(other), MAIN].map((main) => processorSeconds([main, ...args], input)),
  );
  report(`times as fast: ${what}`, ratio, { least }, detail('s'));
}

await saveHall(50, 600);
await race('track on a minute of 50 tags', 4, ['track', 'hall.json'], join(scratch, 'hall.csv'));
const trolley = resolve(recordings, 'uwb-trolley/untuned.yaml');
await race('untuned lean on the trolley', 2, ['run', trolley, '--in-process', '--filter', 'lean']);
await race('the paper’s study of 50 runs', 1.5, ['study', '--runs', '50', '--workers', '1']);
await race('the paper’s run over sockets', 1.35, ['run']);
