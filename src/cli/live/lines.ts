import type { Gaussian } from '../../core/math/gaussian.js';
import type { Globe } from '../../core/math/globe.js';
import { axesOf, covarianceCells, covarianceTitles } from '../../results/store/columns.js';
import { degreeCells, degreeTitles } from '../../results/store/degrees.js';

/** One position, as the live commands print it. */
export function positionLine(
  first: object,
  { mean, covariance }: Gaussian,
  trusted: boolean,
  enu: Globe | undefined,
  last: object,
): string {
  // A spread that gains keys takes a new hidden class each time.
  const line = Object.assign({} as Record<string, unknown>, first);
  const put = (titles: readonly string[], cells: readonly number[]): void => {
    for (let i = 0; i < titles.length; i++) line[titles[i]] = cells[i];
  };
  put(axesOf(mean.length), mean);
  put(degreeTitles({ enu }), degreeCells({ enu }, mean));
  line.trusted = trusted;
  put(
    covarianceTitles(mean.length),
    covarianceCells(covariance).map((value) => Number(value.toPrecision(4))),
  );
  return `${JSON.stringify(Object.assign(line, last))}\n`;
}

/** Standard output that holds its writer back while nobody reads, until `ending` aborts. A reader that leaves aborts it. */
export function patientOutput(ending: AbortController): (text: string) => Promise<void> | undefined {
  const { stdout } = process;
  let resume = (): void => {};
  stdout.removeAllListeners('error');
  stdout.on('drain', () => resume());
  stdout.on('error', () => ending.abort());
  ending.signal.addEventListener('abort', () => resume());
  return (text) => {
    if (text === '' || stdout.write(text) || ending.signal.aborted) return undefined;
    return new Promise((resolve) => {
      resume = resolve;
    });
  };
}
