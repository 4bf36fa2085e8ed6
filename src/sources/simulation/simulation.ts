import type { Vector } from '../../core/math/matrix.js';
import { type Random, randomStream } from '../../core/math/random.js';
import { ARRIVAL_PERIOD, type Measurement, type Observation } from '../../core/models/measurement.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import { InputError } from '../../errors.js';
import type { PositionAt, Snapshot } from '../snapshot.js';
import { componentsAt } from './movers.js';
import { type TargetWorld, targetTrack } from './target.js';

interface Simulated extends TargetWorld {
  measurements: readonly Measurement[];
}

export function* simulate(plan: Simulated, steps: number, positionAt: PositionAt): Generator<Snapshot, void> {
  const { scenario, layout, measurements, briefings } = plan;
  const tracks = Array.from({ length: scenario.sources }, (_, source) => targetTrack(plan, source));
  const [random, sharedRandom] = [
    randomStream(scenario.seed, 'readings'),
    randomStream(scenario.seed, 'shared errors'),
  ];
  const detections = randomStream(scenario.seed, 'detections');
  const labels = briefings.map(({ self }) => MEASUREMENTS[self.model]?.label);
  // Time differences are all taken against the sensor that is nearest to the field's centre.
  const distances = layout.sensors.map(({ position }) => Math.hypot(position[0], position[1]));
  const hub = distances.indexOf(Math.min(...distances));
  const { uses } = briefings[0].shared.learning;
  let before: Vector | undefined;

  for (let step = 1; step <= steps; step++) {
    const states = tracks.map((track) => track.next().value);
    const [truth, { velocity }] = [states.flatMap(({ position }) => position), states[0]];
    const state = uses.length + plan.components.length > 0 ? componentsAt(states[0], before) : undefined;
    const unknown = uses.find(({ name }) => state?.[name] === undefined);
    if (unknown)
      throw new InputError(
        `the simulated target has no ${unknown.name}, which the measurement model uses. Give target.model a module that returns it`,
      );
    before = velocity;
    const [sent, hubError] = [(step + sharedRandom.uniform()) % ARRIVAL_PERIOD, sharedRandom.normal()];
    const observations = measurements.map((measurement, k): Observation => {
      const position = positionAt(k, step);
      const label = labels[k];
      const time = step;
      if (label === 'reference' && k === hub) return { position, time, readings: [] };
      const reference = label === 'reference' ? positionAt(hub, step) : undefined;
      const values = measurement.sample(truth, position, random, { time, velocity, state, reference });
      if (label === 'ping') return { position, time, readings: [[sent + values[0], 0]] };
      if (!reference) return { position, time, readings: values.length > 0 ? [values] : [] };
      const difference = values[0] - briefings[k].self.parameters.sigma * hubError;
      return { position, time, readings: [[difference, hub]], references: [reference] };
    });
    const detected =
      measurements[0].detector && observations.map((own, k) => detect(measurements[k], own, truth, detections));
    if (states.length === 1) yield { step, time: step, truth, velocity, components: state, detected, observations };
    else {
      const truths = new Map(states.map(({ position }, i) => [String(i + 1), position]));
      yield { step, time: step, truth: undefined, truths, observations };
    }
  }
}

/** Takes out a reading that is missed, and puts in false ones. They are sorted, so their order gives nothing away. */
function detect({ detector }: Measurement, observation: Observation, truth: Vector, random: Random): boolean {
  const isDetected = detector?.detects(truth, observation.position, random) ?? true;
  const own = isDetected ? observation.readings : [];
  observation.readings = [...own, ...(detector?.falseReadings(random) ?? [])].sort(([a], [b]) => a - b);
  return own.length > 0;
}
