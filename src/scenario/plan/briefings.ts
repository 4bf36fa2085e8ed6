import type { ConsensusSettings } from '../../core/consensus/consensus.js';
import type { LearningPlan } from '../../core/estimation/plan.js';
import { shapeOf } from '../../core/math/graph.js';
import { squaredDistance } from '../../core/math/matrix.js';
import type { ModelParameters } from '../../core/models/measurement.js';
import { MOTIONS } from '../../core/models/table.js';
import type { Briefing, SensorSpec, SharedSettings } from '../../core/peer/briefing.js';
import { targetColumn } from '../recording-keys.js';
import { filterTraits, PAPER_ROUNDS, type Scenario } from './defaults.js';
import { detectionOf } from './detection.js';
import type { Layout } from './layout.js';
import { priorsOf } from './prior.js';
import { usualSpeed } from './unknowns.js';

/** A polynomial about the field's centre keeps its digits this far out, at the paper's degree. */
const FIXED_FRAME_METRES = 100;

/** The paper's sensors are 10 m apart, and keep quiet within 1 m. */
const GUARD_SHARE = 0.1;
const MOST_GUARD_METRES = 1;

/** A sensor's distance from the field's centre is told apart in this many steps of the diagonal, which fit in a byte. */
const RANKS = 200;

/** What each sensor is told. */
export function brief(
  scenario: Scenario,
  layout: Layout,
  sensors: readonly SensorSpec[],
  learning: LearningPlan,
): Briefing[] {
  const { allModelsAt } = filterTraits(scenario.filter.name);
  const shared = { detection: detectionOf(scenario, layout, sensors), ...sharedSettings(scenario, layout, learning) };
  const centre = allModelsAt === 'centre' ? shapeOf(layout.firstLinks).centre : -1;
  return sensors.map((self, index) => ({
    shared,
    index,
    self,
    rank:
      index === centre
        ? 0
        : 1 + Math.round((RANKS * Math.hypot(self.position[0], self.position[1])) / shared.learning.fieldMetres),
    neighbours: layout.links[index],
    neighbourIds: layout.links[index].map((other) => sensors[other].id),
    everyone: allModelsAt === 'every sensor' || index === centre ? sensors : undefined,
  }));
}

function sharedSettings(scenario: Scenario, layout: Layout, learning: LearningPlan): SharedSettings {
  const { seed, sources, motion, filter, consensus, wire, prior, recording } = scenario;
  const { field, origin } = layout;
  const dimensions = sources * scenario.dimensions;
  const stepSeconds = recording?.step ?? 1;
  const isTagged = recording && targetColumn(recording) !== undefined;
  const reach = Math.sqrt(squaredDistance(field.high, field.low)) / 2;
  const usualRounds = filterTraits(filter.name).rounds?.(layout.sensors.length) ?? PAPER_ROUNDS;
  const follows = wire.precision !== 'float64' || reach > FIXED_FRAME_METRES;
  return {
    seed,
    sensorCount: layout.sensors.length,
    dimensions,
    origin,
    sources,
    tags: isTagged
      ? { most: scenario.tags.most, silenceSteps: Math.ceil(scenario.tags.silence / stepSeconds) }
      : undefined,
    ...priorsOf(scenario, layout),
    learning,
    moving: scenario.input.moving,
    precision: wire.precision,
    radio: scenario.radio,
    motion: {
      model: motion.model,
      dimensions,
      stepSeconds,
      sigma: motion.sigma ?? MOTIONS[motion.model].defaultSigma,
      velocitySigma: prior.velocitySigma ?? usualSpeed(learning.fieldMetres, stepSeconds),
      parameters: (motion.parameters ?? {}) as ModelParameters,
    },
    filter: Object.assign({}, filter, {
      guardRadius: filter.guardRadius ?? guardRadiusOf(scenario, layout),
      frame: filter.frame === 'auto' ? (follows ? 'following' : 'fixed') : filter.frame,
    }),
    consensus: consensusSettings(consensus, usualRounds),
  };
}

function consensusSettings({ rounds, ...keys }: Scenario['consensus'], usualRounds: number): ConsensusSettings {
  if (typeof rounds === 'object')
    return { ...keys, rounds: usualRounds, metropolisRounds: usualRounds, roundsByPhase: rounds };
  return { rounds, metropolisRounds: rounds === 'auto' ? usualRounds : rounds, ...keys };
}

function guardRadiusOf({ filter, measurement }: Scenario, { field: { low, high }, sensors }: Layout): number {
  if (!filter.guards || measurement.model !== 'amplitude') return 0;
  const spacing = Math.sqrt((high[0] - low[0]) * (high[1] - low[1])) / Math.max(1, Math.sqrt(sensors.length) - 1);
  return Math.min(MOST_GUARD_METRES, GUARD_SHARE * spacing);
}
