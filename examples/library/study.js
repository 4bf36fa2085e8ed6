// Two filters at two levels of loss, on the same worlds.
import { study } from 'lcdpf';

const { results } = await study(
  { steps: 50 },
  { runs: 4, filters: ['lc-dpf', 'lean'], sweep: { 'faults.loss': [0, 0.3] } },
);
for (const { filter, settings, armse, lostRuns } of results) {
  console.log(`${filter}, loss ${settings['faults.loss']}: ARMSE ${armse.toFixed(3)} m, ${lostRuns} lost`);
}
