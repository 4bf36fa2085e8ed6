// The table that a study's page opens with.

import type { Difference, Interval, StudyResult, StudySummary } from '../../results/store/study-format.js';
import {
  areAlike,
  byMerit,
  differenceText,
  isClear,
  labelOf,
  settingsText,
} from '../../results/store/study-ranking.js';
import {
  count,
  countOrNone,
  hasDiverged,
  metres,
  milliseconds,
  NO_VALUE,
  neesText,
  percent,
} from '../../text/numbers.js';
import { escapeHtml } from './html.js';

const small = (text: string): string => `<div class="note">${escapeHtml(text)}</div>`;

function ranged(value: number | null, interval: Interval): string {
  return (
    metres(value) +
    (interval && !hasDiverged(value) ? small(`[${interval.map((end) => end.toFixed(3)).join(', ')}]`) : '')
  );
}

function verdict(best: StudyResult, next: StudyResult, difference: Difference | undefined): string {
  const reals = `It sends ${count(best.traffic.realsPerStep)} reals a step, and the next ${count(next.traffic.realsPerStep)}.`;
  const lead = `Best: ${labelOf(best)}, with ${metres(best.armseKept)} and ${count(best.lostRuns)} of ${count(best.runs)} runs lost. ${reals}`;
  if (byMerit({ ...best, armseKept: 0 }, { ...next, armseKept: 0 }) !== 0) {
    return `${lead} The next, ${labelOf(next)}, lost ${count(next.lostRuns)} of ${count(next.runs)}, with ${metres(next.armseKept)} in the rest.`;
  }
  if (difference) {
    const clarity = isClear(difference) ? 'The difference is clear' : 'The difference is not clear';
    return `${lead} ${clarity}: on the same worlds, the next, ${labelOf(next)}, has ${differenceText(difference)}.`;
  }
  const [ours, theirs] = [best.armseKeptInterval, next.armseKeptInterval];
  if (!ours || !theirs) return `${lead} There are too few kept runs to say whether the difference is clear.`;
  const clarity =
    ours[1] < theirs[0] ? 'is clear: its interval does not overlap' : 'is not clear: its interval overlaps';
  return `${lead} The difference ${clarity} that of the next, ${labelOf(next)}, which met other worlds.`;
}

export function resultsPanel({ results, differences }: StudySummary): string {
  const ranked = results.toSorted(byMerit);
  // Filters are compared at the same settings. A filter that has no other there is compared with itself at others.
  const rivalsOf = (result: StudyResult): StudyResult[] => {
    const alike = ranked.filter(({ settings }) => areAlike(settings, result.settings));
    return alike.length > 1 ? alike : ranked;
  };
  const [best, next] = ranked.length > 0 ? rivalsOf(ranked[0]) : [];
  const behind = new Map(
    differences
      .filter(({ result, other }) => results[other] === rivalsOf(results[result])[0])
      .map((each) => [results[each.result], each]),
  );
  const columns: Record<string, (result: StudyResult) => string> = {
    'Lost runs': ({ armse, lostRuns, runs }) =>
      `<span${lostRuns > 0 ? ' class="trouble"' : ''}>${armse === null ? NO_VALUE : count(lostRuns)} of ${count(runs)}</span>`,
    'ARMSE, kept runs': (result) => ranged(result.armseKept, result.armseKeptInterval),
    'Less the best': (result) => {
      const difference = behind.get(result);
      return difference
        ? differenceText(difference).split(' [')[0] + small(isClear(difference) ? 'clear' : 'not clear')
        : NO_VALUE;
    },
    'ARMSE, all runs': (result) => ranged(result.armse, result.armseInterval),
    Smoothed: (result) => metres(result.armseSmoothed),
    OMAT: (result) => metres(result.omat ?? null),
    Bound: (result) => metres(result.bound),
    'In ellipse': ({ coverage, nees }) => percent(coverage) + (nees === null ? '' : small(`NEES ${neesText(nees)}`)),
    'Reals per step': ({ traffic }) => count(traffic.realsPerStep) + small(`${count(traffic.setupReals)} to set up`),
    Rounds: ({ traffic }) => countOrNone(traffic.roundsPerStep),
    'Air, ms': ({ traffic: { airSecondsPerStep, packetsPerStep } }) =>
      milliseconds(airSecondsPerStep) + (packetsPerStep === null ? '' : small(`${count(packetsPerStep)} packets`)),
  };
  const used = Object.entries(columns).filter(([, cell]) => results.some((result) => cell(result) !== NO_VALUE));
  const rows = ranked.map((result) => {
    const settings = Object.entries(result.settings).map(([key, value]) => small(settingsText({ [key]: value })));
    const cells = used.map(([, cell]) => `<td>${cell(result)}</td>`);
    return `<tr><th scope="row">${escapeHtml(result.filter)} ${settings.join('')}</th>${cells.join('')}</tr>`;
  });
  const notices = [...new Set(results.flatMap((result) => result.notices))];
  return `<section class="panel">
<h2>Results, best first</h2>
${next && best.armseKept !== null ? `<p id="best">${escapeHtml(verdict(best, next, behind.get(next)))}</p>` : ''}
<div class="scroll"><table class="results">
<thead><tr>${['Filter', ...used.map(([name]) => name)].map((name) => `<th scope="col">${name}</th>`).join('')}</tr></thead>
<tbody>${rows.join('\n')}</tbody>
</table></div>
<p class="note">ARMSE is the root mean square error over steps, sensors and runs, with its 95% interval in brackets.
A run is lost if its error reached 5 m at any step (more with coarse readings, less in a small field), or no sensor had an estimate.
Results are sorted by the share of runs lost, and then by error. Each is set run by run against the best filter at its own settings, or if it is the only one there against the best of all. The difference is clear if its 95% interval leaves out 0.
The bound is the posterior Cramér–Rao bound. “In ellipse” is how often the truth lay in an estimate's 95% ellipse. A real is one number that a sensor sends.</p>
${notices.map((notice) => `<p class="note">Note: ${escapeHtml(notice)}</p>`).join('\n')}
</section>`;
}
