import { type DestinationStream, type Logger, pino } from 'pino';
import type { Gaussian } from '../../../core/math/gaussian.js';
import type { Observation } from '../../../core/models/measurement.js';
import type { Briefing, SharedSettings } from '../../../core/peer/briefing.js';
import type { RoundTrace } from '../../../core/peer/recorder.js';
import type { StepReport } from '../../../wire/report.js';
import { addTraffic, noTraffic } from '../../../wire/tally.js';

/** The log of a sensor, or with no id of the coordinator. */
export function createLog(sensor: string | undefined, level: string, destination: DestinationStream): Logger {
  return pino({ level, base: { pid: process.pid, sensor } }, destination);
}

/** A traced round has a line of the level `debug`, whatever the log's own level is. */
export function logRound(log: Logger, { neighbourIds }: Briefing, trace: RoundTrace, delivered: number): void {
  const { step, round, phase, values, indices, parts, sum } = trace;
  const [to, heard] = [trace.to, trace.heard].map((places) => places?.map((n) => neighbourIds[n]) ?? neighbourIds);
  const { level } = log;
  log.level = 'debug';
  log.debug({ step, round, phase, reals: values.length, delivered, to, heard, values, indices, parts, sum }, 'round');
  log.level = level;
}

export function logStep(
  log: Logger,
  step: number,
  { readings, targets }: Observation,
  report: StepReport,
  shared: SharedSettings,
): void {
  const [origin, dimensions] = [shared.origin, shared.dimensions / shared.sources];
  for (const message of [...report.warnings, ...report.notices]) log.warn({ step }, message);
  const { reals, messages, bytes, packets } = report.traffic.reduce((sum, row) => addTraffic(sum, row), noTraffic());
  if (step === 0) {
    log.info({ reals, messages, bytes }, 'set up');
    return;
  }
  const plain = readings.map((reading) => (reading.length === 1 ? reading[0] : reading));
  const reading = plain.length > 1 ? plain : (plain[0] ?? null);
  const absolute = ({ mean }: Gaussian): number[] => mean.map((value, i) => value + origin[i % dimensions]);
  const estimate = report.tags
    ? Object.fromEntries(report.tags.map(({ target, position }) => [target, absolute(position)]))
    : report.position && absolute(report.position);
  log.info(
    {
      step,
      reading,
      readingTargets: targets?.some(Boolean) ? targets : undefined,
      estimate,
      effectiveParticles: report.effectiveParticles,
      reals,
      messages,
      bytes,
      packets,
      ...report.journal?.fields,
    },
    'step',
  );
}
