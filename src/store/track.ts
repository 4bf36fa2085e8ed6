import type { Gaussian } from '../math/gaussian.js';
import { csvLine } from '../text/csv.js';
import { axesOf, covarianceCells, covarianceTitles, degreeCells, degreeTitles } from './columns.js';
import type { RunManifest, StepRecord } from './run-format.js';
import { readSteps, smootherFor } from './summary.js';

/** The lines of `track.csv`. `see` is shown each smoothed position too. */
export function* trackLines(
  folder: string,
  manifest: RunManifest,
  see: (step: number, position: Gaussian) => void,
): Generator<string, void> {
  const { dimensions, globe } = manifest;
  yield csvLine([
    'step',
    'time',
    ...axesOf(dimensions),
    ...covarianceTitles(dimensions),
    ...degreeTitles(globe),
    'trusted',
  ]);
  const ready: string[] = [];
  const smoother = smootherFor(manifest, ({ step, time, doubted }: StepRecord, position) => {
    const { mean, covariance } = position;
    ready.push(
      csvLine([step, time, ...mean, ...covarianceCells(covariance), ...degreeCells(globe, mean), String(!doubted)]),
    );
    see(step, position);
  });
  for (const record of readSteps(folder)) {
    smoother.add(record, record.answer);
    if (ready.length > 0) yield ready.splice(0).join('');
  }
  smoother.finish();
  yield ready.join('');
}
