import * as z from 'zod';
import { CONSENSUS_METHODS } from '../core/consensus/table.js';
import { FUSION_RULES } from '../core/filters/filter.js';
import { FILTERS } from '../core/filters/table.js';
import { LIKELIHOODS, MEASUREMENTS, MOTIONS } from '../core/models/table.js';
import { MODULE_PATH } from '../core/models/user-code.js';
import { RADIOS } from '../wire/radios.js';
import { LIMITS } from './limits.js';
import { recordingKeys } from './recording-keys.js';

// A key that is `optional` here has a default that depends on other keys: see resolve.ts.

const positive = z.number().positive();
const count = (most: number): z.ZodInt => z.int().min(1).max(most);
const step = count(LIMITS.steps);
const chance = z.number().min(0).max(1);
const coordinate = z.number().min(-LIMITS.metres).max(LIMITS.metres);
const length = positive.max(LIMITS.metres);
const point = z.array(coordinate).min(2).max(3);
const polygon = z.array(z.array(coordinate).length(2)).min(3).max(LIMITS.corners);
const path = z.string().min(1);
const sensorId = z.string().min(1);
const parameters = z.record(z.string(), z.json()).optional().describe('Free-form settings for your own module.');

const nameOrModule = (names: readonly [string, ...string[]]): z.ZodType<string, string> =>
  z.union([z.enum(names), z.string().regex(MODULE_PATH)]);

const namesOf = (table: object): [string, ...string[]] => Object.keys(table) as [string, ...string[]];
export const FILTER_NAMES = namesOf(FILTERS);
export const MEASUREMENT_NAMES = namesOf({ ...MEASUREMENTS, ...LIKELIHOODS });
export const MOTION_NAMES = namesOf(MOTIONS);

const network = z.strictObject({
  grid: count(Math.sqrt(LIMITS.sensors)).default(5).describe('Sensors along each side of a square grid.'),
  random: count(LIMITS.sensors)
    .optional()
    .describe("So many sensors in place of the grid's, uniform over its square and drawn afresh for each run."),
  spacing: length.default(10).describe('Metres between grid points.'),
  jitter: coordinate.min(0).default(2).describe('Standard deviation of each sensor around its grid point, in metres.'),
  corner: z.array(coordinate).length(2).default([0, 0]).describe("The grid's lower left corner."),
  sensors: path.optional().describe('A file of sensors, `sensor,x,y`, instead of a grid.'),
  paths: path
    .optional()
    .describe('Where moving sensors are, `time,sensor,x,y`. Links stay as they start, unless `relink` is true.'),
  links: path.optional().describe('A file of links, `from,to`, instead of `range`. Each row links both ways.'),
  relink: z.boolean().optional().describe('Whether links follow sensors that move, by `range`. Default: false.'),
  surveySigma: coordinate
    .min(0)
    .optional()
    .describe("How far off the sensors' stated positions may be, in metres. They are then learned. Default: 0."),
  range: positive.default(18).describe('Sensors this close, in metres, are neighbours.'),
});

const measurement = z.strictObject({
  model: nameOrModule(MEASUREMENT_NAMES)
    .optional()
    .describe(
      'What a sensor reads, or your own module. Default: amplitude in a simulation. Real readings need one named here, in the sensors file or by their format.',
    ),
  sigma: positive
    .optional()
    .describe(
      'Standard deviation of the noise. Default: 0.00707 (amplitude), 0.1 (range, tdoa), 4 (rssi), 0.02 (bearing), 0.05 (range-rate), the time for 0.1 m (toa). For proximity it is the width of the edge, by default a fifth of `radius`.',
    ),
  outliers: z.number().min(0).lt(1).optional().describe('The share of readings that are outliers. Default: 0.'),
  amplitude: positive.optional().describe('amplitude: the reading at 1 m. Default: 10.'),
  exponent: positive.optional().describe('amplitude, rssi: how fast the signal fades. Default: 2.'),
  softening: positive
    .optional()
    .describe('amplitude: added to the power of the distance, in place of a floor under it.'),
  scale: positive.optional().describe('range: the reading per metre. Default: 1.'),
  bias: z.number().optional().describe('All but amplitude and rssi: added to every reading. Default: 0.'),
  power: z.number().optional().describe('rssi: the reading at 1 m, in dBm. Default: -40.'),
  speed: positive.optional().describe("toa: the signal's speed in m/s. Default: that of light in air."),
  radius: positive
    .optional()
    .describe('proximity: the distance in metres at which a detection has an even chance. It has no default.'),
  elevation: z
    .boolean()
    .optional()
    .describe(
      'bearing: each reading has an elevation after its azimuth. Default: whether the readings have two values.',
    ),
  reach: length.optional().describe('A sensor reads nothing from further away, in metres. Default: no limit.'),
  detection: positive.max(1).optional().describe('The chance of a reading within reach. Default: 1.'),
  clutter: z
    .number()
    .min(0)
    .max(LIMITS.clutter)
    .optional()
    .describe('The mean number of false readings for each sensor and step, uniform over what it can read. Default: 0.'),
  height: coordinate.optional().describe("The target's height in a plane scenario, used with sensors that have a `z`."),
  parameters,
});

const motion = z.strictObject({
  model: nameOrModule(MOTION_NAMES)
    .optional()
    .describe(
      'What the filters assume, or your own module. Default: auto where `learn` is true and no `sigma` is set, else random-walk.',
    ),
  sigma: length.optional().describe('Motion noise. Default: 0.2298 m/√s (random-walk), 0.1 m/s² (constant-velocity).'),
  parameters,
});

const prior = z.strictObject({
  covers: z
    .enum(['start', 'field'])
    .optional()
    .describe(
      "The simulated target's start, or the sensors' whole area. Default: start; field on a recording, or for a target of your own.",
    ),
  mean: point.optional().describe('The centre of the prior, instead of what `covers` gives.'),
  means: z
    .array(z.array(coordinate).min(2).max(64))
    .optional()
    .describe(
      'One for each source: its position, and then optionally its velocity, or the components of your own motion model.',
    ),
  sigma: length.optional().describe('Its standard deviation in metres, instead of what `covers` gives.'),
  velocitySigma: length
    .optional()
    .describe(
      'The same for a velocity, in m/s. Default: 0.2236; on a recording 0.3, or more in a large field if the motion is learned.',
    ),
});

const target = z.strictObject({
  model: nameOrModule(['constant-velocity', 'turns', 'waypoints'])
    .optional()
    .describe("How it moves, or your own module. Default: constant-velocity, the paper's."),
  speed: length.optional().describe('turns, waypoints: in m/s. Default: 0.5.'),
  turnRate: z
    .number()
    .min(0)
    .max(Math.PI)
    .optional()
    .describe('turns: the fastest rate of turn, in rad/s. Default: 0.3.'),
  spell: z
    .number()
    .min(1)
    .optional()
    .describe('The mean number of steps for which a rate of turn holds, or a rest at a waypoint lasts. Default: 10.'),
  parameters,
  jumps: z
    .array(z.strictObject({ step, distance: length }))
    .default([])
    .describe('Sudden moves in a random direction within the field: `[{step: 100, distance: 10}]`.'),
});

const tags = z.strictObject({
  most: count(LIMITS.tags).default(32).describe('How many are tracked at once. Further ones wait for a place.'),
  silence: positive.default(30).describe('Seconds without a reading after which a tag is dropped.'),
  only: z
    .array(z.string().min(1))
    .min(1)
    .optional()
    .describe('Only these are tracked. A `*` stands for any text: `["phone:*"]`.'),
  ignore: z
    .array(z.string().min(1))
    .optional()
    .describe('These are never tracked. Default: `["node:*"]` with `format: espresense`, else none.'),
});

const filter = z.strictObject({
  name: nameOrModule(FILTER_NAMES)
    .optional()
    .describe('The filter, or your own module. Default: lc-dpf in a simulation, and lean on real readings.'),
  particles: count(LIMITS.particles)
    .optional()
    .describe('Particles at each sensor. Default: 200; 20,000 for bootstrap.'),
  degree: count(LIMITS.degree).default(6).describe('Degree of the polynomial fitted to each log-likelihood.'),
  basis: nameOrModule(['polynomial', 'b-spline'])
    .optional()
    .describe(
      'lc-dpf, lc-dpf-na: the functions that a log-likelihood is fitted with, or your own module. Default: polynomial.',
    ),
  spacing: z
    .number()
    .positive()
    .optional()
    .describe("b-spline: metres between the knots. Default: a fiftieth of the field's diagonal."),
  keep: count(LIMITS.particles)
    .optional()
    .describe('b-spline, or your own basis: the most coefficients in one message. Default: all.'),
  proposal: z
    .string()
    .regex(MODULE_PATH)
    .optional()
    .describe("lc-dpf: your own module in place of the paper's step 3."),
  fusion: z
    .enum(FUSION_RULES)
    .optional()
    .describe("dpf-2: how the sensors' posteriors are combined. Default: increments."),
  guards: z.boolean().default(true).describe('`false` runs the filter to the letter of the paper.'),
  guardRadius: z
    .number()
    .min(0)
    .optional()
    .describe(
      "A sensor sends a zero fit while a particle is this close to it. Default: for amplitude a tenth of the sensors' spacing, up to 1 m; else 0.",
    ),
  weights: z
    .enum(['auto', 'ancestor', 'predicted'])
    .optional()
    .describe(
      "Weigh a particle by one ancestor's transition density, or by the prediction. Default: see the filters page.",
    ),
  frame: z
    .enum(['auto', 'fixed', 'following'])
    .default('auto')
    .describe("The polynomials' shared origin: the field's centre, or one that follows the target and is sent."),
  parameters,
});

const consensus = z.strictObject({
  method: nameOrModule(namesOf(CONSENSUS_METHODS))
    .optional()
    .describe(
      'How sensors add up a value over the network, or your own module. Default: metropolis; auto for lean, unless `rounds` gives numbers.',
    ),
  rounds: z
    .union([count(LIMITS.rounds), z.literal('auto'), z.record(z.string().min(1), count(LIMITS.rounds))])
    .optional()
    .describe(
      'Rounds in one sum. Default: 15 for metropolis, but `auto`, which suits the network, for lean and for other methods. A tree ignores it. Metropolis also takes a number for each phase: `{proposal: 8, likelihood: 15}`.',
    ),
  parameters,
});

const wire = z.strictObject({
  precision: z
    .enum(['float64', 'float32', 'int16', 'int8'])
    .default('float64')
    .describe('How a real is encoded. Whole numbers go with a scale, which is counted.'),
  timeout: z
    .number()
    .min(0.2)
    .max(3600)
    .default(8)
    .describe('Seconds of silence after which a process counts as dead.'),
});

const faults = z.strictObject({
  loss: chance.default(0).describe('The chance that one message on one link is lost.'),
  burst: z
    .number()
    .min(1)
    .optional()
    .describe('With loss: the mean length of a run of lost frames on a link. Default: each is lost by itself.'),
  links: z
    .array(z.strictObject({ from: sensorId, to: sensorId, loss: chance }))
    .default([])
    .describe('Loss in one direction of a link, instead of `loss`: `[{from: s01, to: s02, loss: 1}]`.'),
  delay: z.number().min(0).max(60).default(0).describe('Seconds that a message takes on a link, over sockets.'),
  crashes: z
    .array(z.strictObject({ sensor: sensorId, step, restart: step.optional() }))
    .default([])
    .describe('Sensors that are down from `step` until `restart`: `[{sensor: s13, step: 50, restart: 80}]`.'),
  partitions: z
    .array(z.strictObject({ sensors: z.array(sensorId).min(1), step, heal: step.optional() }))
    .default([])
    .describe('Groups cut off from the rest from `step` until `heal`: `[{sensors: [s01, s02], step: 50, heal: 80}]`.'),
});

const log = z.strictObject({
  level: z.enum(['debug', 'info', 'warn', 'error']).default('info').describe('`debug` traces every step.'),
  trace: z
    .array(step)
    .max(LIMITS.tracedSteps)
    .optional()
    .describe(
      'The steps that have a line for each round. Default: the first and every fiftieth, up to twenty, unless the level is above `info`.',
    ),
});

export const scenarioSchema = z.strictObject({
  format: z.literal(1).default(1).describe('The version of this file format.'),
  seed: z.int().min(0).default(1).describe('Fixes every random draw.'),
  steps: step.optional().describe('Default: 200; a recording runs to its end.'),
  dimensions: z.literal([2, 3]).default(2).describe('Whether the target moves in a plane or in space.'),
  sources: count(LIMITS.sources).default(1).describe('Targets whose signals add up in every reading.'),
  learn: z
    .boolean()
    .optional()
    .describe(
      'Whether the sensors learn the keys of `measurement` and `motion` that are not set, in place of their defaults. Default: true on a recording.',
    ),
  area: polygon.optional().describe('A polygon that the target stays in: `[[0, 0], [20, 0], [20, 6], [0, 6]]`.'),
  zones: z
    .record(z.string().min(1), polygon)
    .optional()
    .describe('Named polygons, for the `zone` of each position: `{kitchen: [[0, 0], [4, 0], [4, 3], [0, 3]]}`.'),
  network: network.prefault({}).describe('The sensors and their links.'),
  measurement: measurement.prefault({}).describe('The readings. A column of the sensors file overrides a key here.'),
  motion: motion.prefault({}).describe('How the filters expect the target to move.'),
  prior: prior.prefault({}).describe('What the filters believe before step 1.'),
  target: target.prefault({}).describe('The simulated target.'),
  recording: recordingKeys.optional(),
  tags: tags.prefault({}).describe('Targets that the readings name.'),
  filter: filter.prefault({}).describe('What each sensor runs.'),
  consensus: consensus.prefault({}).describe('Sums over the network.'),
  wire: wire.prefault({}).describe('The links between processes.'),
  radio: z
    .enum(namesOf(RADIOS))
    .default('ieee-802.15.4')
    .describe('The radio that packets and time on the air are counted for.'),
  faults: faults.prefault({}).describe('Planned faults, replayed from the seed.'),
  log: log.prefault({}).describe('The logs of a run.'),
});

/** A scenario as a user writes it: every key is optional. */
export type ScenarioInput = z.input<typeof scenarioSchema>;
export type CheckedScenario = z.output<typeof scenarioSchema>;
