import { randomStream } from '../math/random.js';
import type { Measurement } from '../models/measurement.js';
import type { Briefing } from '../peer/briefing.js';
import type { Scenario } from '../scenario/resolve.js';
import type { Layout } from './layout.js';
import type { Moment, PositionAt } from './moment.js';
import { targetTrack } from './target.js';

interface Simulated {
  scenario: Scenario;
  layout: Layout;
  briefings: readonly Briefing[];
  measurements: readonly Measurement[];
}

export function* simulate(deployment: Simulated, steps: number, positionAt: PositionAt): Generator<Moment, void> {
  const { scenario, layout, measurements } = deployment;
  const tracks = Array.from({ length: scenario.sources }, (_, source) => targetTrack(scenario, layout.field, source));
  const random = randomStream(scenario.seed, 'readings');
  for (let step = 1; step <= steps; step++) {
    const places = tracks.map((track) => track.next().value);
    const truth = places.flat();
    const observations = measurements.map((measurement, k) => {
      const position = positionAt(k, step);
      return { position, readings: [measurement.sample(truth, position, random)] };
    });
    if (places.length === 1) yield { step, time: step, truth, observations };
    else
      yield {
        step,
        time: step,
        truth: undefined,
        truths: new Map(places.map((place, i) => [String(i + 1), place])),
        observations,
      };
  }
}
