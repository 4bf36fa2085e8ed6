import type { Gaussian } from '../../math/gaussian.js';
import type { LatLon } from '../../math/globe.js';
import { axesOf, covarianceCells, covarianceTitles, degreeCells, degreeTitles } from '../../store/columns.js';

/** One position, as the live commands print it. */
export function positionLine(
  first: object,
  { mean, covariance }: Gaussian,
  trusted: boolean,
  globe: LatLon | undefined,
): string {
  const titles = [...axesOf(mean.length), ...degreeTitles(globe)];
  const cells = [...mean, ...degreeCells(globe, mean)];
  const named = (names: string[], values: number[]): object =>
    Object.fromEntries(names.map((name, i) => [name, values[i]]));
  const spread = named(
    covarianceTitles(mean.length),
    covarianceCells(covariance).map((value) => Number(value.toPrecision(4))),
  );
  return `${JSON.stringify({ ...first, ...named(titles, cells), trusted, ...spread })}\n`;
}

/** Standard output that holds its writer back while nobody reads, and calls `onClosed` when its reader has left. */
export function patientOutput(onClosed: () => void): (text: string) => Promise<void> | undefined {
  const { stdout } = process;
  let isClosed = false;
  let resume = (): void => {};
  stdout.removeAllListeners('error');
  stdout.on('drain', () => resume());
  stdout.on('error', () => {
    isClosed = true;
    onClosed();
    resume();
  });
  return (text) => {
    if (isClosed || text === '' || stdout.write(text)) return undefined;
    return new Promise((resolve) => {
      resume = resolve;
    });
  };
}
