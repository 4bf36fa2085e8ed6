import { line, plot } from '@observablehq/plot';
import { count } from '../../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { byId, html, say } from './dom.js';
import { tracedSumsAt } from './frames.js';
import { CHART } from './step-chart.js';
import { phaseColour } from './traffic.js';

/** A logarithmic axis has no zero. */
const LEAST_SHARE = 1e-9;
/** A mean that is nearer than this to the exact sum has not drifted to speak of. */
export const LEAST_DRIFT = 1e-3;

/** The disagreement by round, in the last traced step up to the one on show. */
export class RoundsChart {
  private drawnStep: number | undefined;

  draw({ tracedSums }: RunData): void {
    byId('rounds-panel').hidden = tracedSums.length === 0;
    this.drawnStep = undefined;
  }

  show(data: RunData, shownStep: number): void {
    const sums = tracedSumsAt(data, shownStep);
    const step = sums[0]?.step;
    if (step === this.drawnStep) return;
    this.drawnStep = step;
    const hasDrift = sums.some(({ drift }) => drift.some((share) => share > LEAST_DRIFT));
    const rounds = Math.max(...sums.map(({ rms }) => rms.length));
    const curveOf = (shares: number[], phase: string, strokeDasharray?: string): ReturnType<typeof line> =>
      line(
        shares.map((share, i) => [i + 1, Math.max(share, LEAST_SHARE)]),
        { stroke: phaseColour(data, phase), strokeDasharray },
      );
    byId('rounds').replaceChildren(
      plot({
        ...CHART,
        width: byId('rounds').clientWidth,
        ariaLabel: 'Disagreement, by round',
        x: { label: 'Round', domain: [1, rounds], ticks: Math.min(rounds - 1, 7), tickFormat: 'd' },
        y: { label: 'Disagreement (log scale)', type: 'log', grid: true, nice: true, ticks: 5, tickFormat: '~g' },
        marks: sums.map(({ phase, rms, worst, drift }) => [
          curveOf(rms, phase),
          curveOf(worst, phase, '4 3'),
          hasDrift
            ? curveOf(
                drift.map((share) => Math.max(share, LEAST_DRIFT)),
                phase,
                '1 4',
              )
            : null,
        ]),
      }),
    );
    byId('rounds-legend').replaceChildren(
      ...[...new Set(sums.map(({ phase }) => phase))].map((phase) =>
        html('li', {}, html('span', { class: 'key phase', style: `background: ${phaseColour(data, phase)}` }), phase),
      ),
    );
    say(
      'rounds-note',
      `Step ${count(step)}, which was traced.`,
      "A sensor's distance from the exact sum, over that sum's length. Solid is the RMS over the sensors, and dashed the worst.",
      hasDrift &&
        "Dotted is how far the sensors' mean has drifted, as lost messages make it. No further round mends that.",
    );
  }
}
