import type { Component } from '../../core/estimation/plan.js';
import { mahalanobis } from '../../core/math/gaussian.js';
import { squaredDistance, type Vector } from '../../core/math/matrix.js';
import type { Snapshot } from '../../sources/snapshot.js';
import type { TargetReport } from '../../wire/report.js';

/** The paper's rule: a track is lost if the error over sensors reaches this at any step. */
export const LOST_METRES = 5;
/** The 95% point of χ², by dimensions. */
export const ELLIPSE_95: Readonly<Record<number, number>> = { 2: 5.991464547107979, 3: 7.814727903251179 };

/** Errors summed over estimates: of one step, one run or many. */
export interface Errors {
  estimates: number;
  squared: number;
  /** Estimates whose 95% ellipse held the truth. */
  covered: number;
  /** Squared errors, each in its estimate's own deviations. Estimates whose particles have `collapsed` have none. */
  normalised: number;
  collapsed?: number;
  /** The squared errors of the named components whose truth is known. */
  components?: Record<string, number>;
}

export function noErrors(): Errors {
  return { estimates: 0, squared: 0, covered: 0, normalised: 0 };
}

export function addErrors(into: Errors, more: Errors): Errors {
  into.estimates += more.estimates;
  into.squared += more.squared;
  into.covered += more.covered;
  into.normalised += more.normalised;
  if (more.collapsed) into.collapsed = (into.collapsed ?? 0) + more.collapsed;
  for (const name in more.components)
    into.components = { ...into.components, [name]: (into.components?.[name] ?? 0) + more.components[name] };
  return into;
}

export function rmse({ estimates, squared }: Errors): number | null {
  return estimates > 0 ? Math.sqrt(squared / estimates) : null;
}

export function componentErrors({ components, estimates }: Errors): Record<string, number> | undefined {
  return (
    components &&
    Object.fromEntries(Object.entries(components).map(([name, squared]) => [name, Math.sqrt(squared / estimates)]))
  );
}

export function coverage({ estimates, covered }: Errors): number | null {
  return estimates > 0 ? covered / estimates : null;
}

/** The normalised estimation error squared, which for an honest filter is the number of dimensions. */
export function nees({ collapsed = 0, estimates, normalised }: Errors): number | null {
  const mean = normalised / (estimates - collapsed);
  return Number.isFinite(mean) ? mean : null;
}

export function collapsedShare({ collapsed, estimates }: Errors): number | undefined {
  return collapsed && collapsed / estimates;
}

/** Having no estimate at all, as when a fusion centre is down, is no better than being far off. */
export function isLostAt(step: Errors, truth: Vector | undefined, lostMetres = LOST_METRES): boolean {
  return truth !== undefined && !((rmse(step) ?? lostMetres) < lostMetres);
}

export function scoreStep(truth: Vector | undefined, reports: ReadonlyArray<TargetReport | undefined>): Errors {
  const errors = noErrors();
  if (!truth) return errors;
  for (const report of reports) {
    if (!report?.position) continue;
    errors.estimates++;
    errors.squared += squaredDistance(truth, report.position.mean);
    if (report.doubt === 'collapse') {
      errors.collapsed = (errors.collapsed ?? 0) + 1;
      continue;
    }
    const normalised = mahalanobis(report.position, truth);
    errors.normalised += normalised;
    if (normalised <= ELLIPSE_95[truth.length]) errors.covered++;
  }
  return errors;
}

/** The position, and in a simulation the `named` components too. */
export function scoreState(
  { truth, components: truths }: Snapshot,
  reports: ReadonlyArray<TargetReport | undefined>,
  named: readonly Component[],
): Errors {
  const errors = scoreStep(truth, reports);
  for (const { name, place } of named) {
    if (truths?.[name] === undefined || errors.estimates === 0) continue;
    const squared = reports.reduce(
      (sum, report) => sum + (report?.state ? (report.state.mean[place] - truths[name]) ** 2 : 0),
      0,
    );
    errors.components = { ...errors.components, [name]: squared };
  }
  return errors;
}
