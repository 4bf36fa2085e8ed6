import { setImmediate } from 'node:timers/promises';
import type { Logger } from 'pino';
import { createLog, logRound, logStep } from '../src/results/store/logs/writer.js';
import type { RunFolder } from '../src/results/store/run-folder.js';
import type { Driver, StepOutcome } from '../src/runtime/driver.js';
import { MemoryNetwork } from '../src/runtime/memory/network.js';
import { traceOf } from '../src/scenario/plan/defaults.js';
import type { Plan } from '../src/scenario/plan/plan.js';
import type { Snapshot } from '../src/sources/snapshot.js';

/** `--in-process`: the study's loop, with the logs that the processes would have written. */
export function loggingMemoryDriver(world: Plan, folder: RunFolder): Driver {
  const { ids, scenario, briefings, faults } = world;
  const logs = ids.map(
    (id, k): Logger => createLog(id, scenario.log.level, { write: (line) => folder.append(folder.logFile(k), line) }),
  );
  const network = new MemoryNetwork(world, {
    trace: traceOf(scenario),
    onRound: (k, round, delivered) => logRound(logs[k], briefings[k], round, delivered),
    countsLinks: true,
  });
  const whose = (key: 'from' | 'until', step: number): string[] =>
    ids.filter((_, k) => faults[k].crashes.some((span) => span[key] === step));

  return {
    async step({ step, observations }: Snapshot): Promise<StepOutcome> {
      await setImmediate(); // lets Ctrl-C through
      const reports = network.step(step, observations);
      for (const [k, report] of reports.entries()) {
        if (report) logStep(logs[k], step, observations[k], report, briefings[k].shared);
      }
      const failed = whose('from', step).map((sensor) => ({ sensor, step, cause: 'planned' as const }));
      return { reports, failed, restarted: whose('until', step) };
    },
  };
}
