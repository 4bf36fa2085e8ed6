// One run over real sockets, with nine processes.
import { run } from 'lcdpf';

const summary = await run({ steps: 30, network: { grid: 3 }, filter: { name: 'lean' } });
console.log(`ARMSE ${summary.armse.toFixed(3)} m, track lost: ${summary.lost}, folder: ${summary.folder}`);
