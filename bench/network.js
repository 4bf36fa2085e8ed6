// A networked run's processor time against that of bare `ws` processes, start-up included, and the memory of a sensor.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { largestSensor, lcdpf, MAIN, manifestOf, medianPair, processorSeconds, report, scratch } from './measure.js';
import { saveRoom } from './room.js';

const ROUNDS = 15;

function bareSeconds(result) {
  const { sensors, links } = manifestOf(result);
  const payloads = Object.values(result.traffic.phases).flatMap(({ realsPerStep, bytesPerStep, messagesPerStep }) => {
    // Framing is 2 bytes, or 4 from 126 on, and half of the messages have a mask of 4.
    const unmasked = bytesPerStep / messagesPerStep - 2;
    return realsPerStep > 0 ? new Array(ROUNDS).fill(Math.round(unmasked - (unmasked < 128 ? 2 : 4))) : [];
  });
  const plan = join(scratch, 'plan.json');
  writeFileSync(plan, JSON.stringify({ sensors: sensors.length, links, steps: result.steps, payloads }));
  return processorSeconds([join(import.meta.dirname, 'bare-ws.js'), plan]);
}

const { result: paper } = lcdpf('run');
const { ratio, detail } = await medianPair(() => [processorSeconds([MAIN, 'run']), bareSeconds(paper)]);
report('a networked run over bare ws', ratio, { most: 1.3 }, detail('s'));
report('MB of the largest sensor, in the paper’s run', largestSensor(paper), { most: 75 });

await saveRoom(16_000);
const { result } = lcdpf('run', 'scenario.json', '--filter', 'lc-dpf');
report(`MB of the largest sensor, as lc-dpf learns for ${result.steps} steps`, largestSensor(result), { most: 80 });
