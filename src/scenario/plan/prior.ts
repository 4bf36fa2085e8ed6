// Where the target may be before the first reading.

import { type Gaussian, joined } from '../../core/math/gaussian.js';
import { diagonal, squaredDistance } from '../../core/math/matrix.js';
import type { Polygon } from '../../core/math/polygon.js';
import type { SharedSettings } from '../../core/peer/briefing.js';
import { inMetres } from './corners.js';
import type { Scenario } from './defaults.js';
import { type Box, type Layout, relativeTo } from './layout.js';
import { asSource, regionOf } from './region.js';
import { HIGHEST_CEILING_METRES, OUTDOOR_METRES } from './unknowns.js';

/** An aircraft flies up to this high. */
const SKY_METRES = 15_000;
/** Real sensors that are all this high hang over the target's head. */
const LOWEST_CEILING_METRES = 1.8;

export function priorsOf(
  scenario: Scenario,
  layout: Layout,
): Pick<SharedSettings, 'prior' | 'restMean' | 'field' | 'area'> {
  const { dimensions, prior, sources } = scenario;
  const { field, origin } = layout;
  const fieldMetres = Math.sqrt(squaredDistance(field.high, field.low));
  const area = scenario.area && inMetres('area', scenario.area, layout).map((corner) => relativeTo(origin, corner));
  const anywhere = covering(withHeights(area ? boxOver(area, field) : field, scenario, layout, fieldMetres));
  const priors = Array.from({ length: sources }, (_, source) => priorOf(scenario, layout, area, anywhere, source));
  return {
    prior: priors.reduce(joined),
    restMean: prior.means?.flatMap((mean) =>
      sources === 1 ? mean.slice(dimensions) : field.low.map((_, i) => mean[dimensions + i] ?? 0),
    ),
    field: Array<Gaussian>(sources).fill(anywhere).reduce(joined),
    area,
  };
}

/** The box round an area, as high as the field. */
function boxOver(area: Polygon, { low, high }: Box): Box {
  const axes = [0, 1].map((i) => area.map((corner) => corner[i]));
  return {
    low: [...axes.map((axis) => Math.min(...axis)), ...low.slice(2)],
    high: [...axes.map((axis) => Math.max(...axis)), ...high.slice(2)],
  };
}

/** Sensors at one height cannot tell up from down, so the prior must. The target is over those on the ground, and under a ceiling. */
function withHeights(box: Box, { recording }: Scenario, { origin, sensors }: Layout, fieldMetres: number): Box {
  if (box.low.length < 3) return box;
  const heights = sensors.map(({ position }) => position[2]);
  const [lowest, highest, floor] = [Math.min(...heights), Math.max(...heights), -origin[2]];
  const between = (low: number, high: number): Box => ({ low: box.low.with(2, low), high: box.high.with(2, high) });
  if (fieldMetres >= OUTDOOR_METRES) return between(highest, highest + SKY_METRES);
  const isCeiling = recording && lowest - floor >= LOWEST_CEILING_METRES && highest - floor <= HIGHEST_CEILING_METRES;
  return isCeiling ? between(floor, highest) : box;
}

/** A Gaussian whose deviation is a third of the box, so that the corners are about two deviations out. */
function covering({ low, high }: Box): Gaussian {
  return {
    mean: low.map((value, i) => (value + high[i]) / 2),
    covariance: diagonal(low.map((value, i) => ((high[i] - value) * (high[i] - value)) / 9)),
  };
}

function priorOf(
  { prior, recording, sources }: Scenario,
  { field, origin }: Layout,
  area: Polygon | undefined,
  anywhere: Gaussian,
  source: number,
): Gaussian {
  const { start, startSigma } = regionOf(field, recording ? undefined : area);
  const round = (sigma: number): Gaussian['covariance'] => diagonal(start.map(() => sigma * sigma));
  const usual = prior.covers === 'start' ? { mean: start, covariance: round(startSigma) } : anywhere;
  const given = prior.means?.[source].slice(0, start.length) ?? prior.mean;
  // Sources with one prior could never be told apart, so each leans towards its own side.
  const lean = sources > 1 && prior.covers !== 'start' ? start.map((value) => value / 2) : usual.mean;
  return {
    mean: given ? relativeTo(origin, given) : asSource(lean, source),
    covariance: prior.sigma ? round(prior.sigma) : usual.covariance,
  };
}
