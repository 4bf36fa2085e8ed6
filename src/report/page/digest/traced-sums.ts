import { join } from 'node:path';
import { RUN_FILES } from '../../../results/store/run-format.js';
import { cellsOf } from '../../../results/store/step-reader.js';
import { finishedLines } from '../../../results/store/stored.js';
import { rounded } from '../../../text/numbers.js';
import type { TracedSum } from '../page-format.js';

/** About 100 kB of the page. */
const MOST_ROUNDS = 5000;

/** The first sums of `consensus.csv` that have every round. A folder of an earlier release has none. */
export function tracedSums(folder: string): TracedSum[] {
  const sums: TracedSum[] = [];
  let [rounds, last] = [0, undefined as TracedSum | undefined];
  for (const line of finishedLines(join(folder, RUN_FILES.consensus))) {
    const [step, phase, round, rms, worst] = cellsOf(line);
    if (round === '1') {
      if (rounds >= MOST_ROUNDS) break;
      last = { step: Number(step), phase, rms: [], worst: [] };
    }
    if (last?.step !== Number(step) || last.phase !== phase || last.rms.length + 1 !== Number(round)) continue;
    last.rms.push(Number(rounded(Number(rms))));
    last.worst.push(Number(rounded(Number(worst))));
    if (round === '2') sums.push(last);
    if (round !== '1') rounds++;
  }
  return sums;
}
