// Findings about readings that do not fit their model, and the likeliest reason.

import type { Finding } from '../finding.js';
import { quantile } from '../math/recent.js';
import { MEASUREMENTS } from '../models/table.js';
import { nearestLengthUnit, RANGE_LATITUDE, USUAL_RANGE_SHARE } from '../scenario/units.js';
import { rounded } from '../text/numbers.js';
import type { Dossier } from './dossier.js';
import { isNamed } from './sensors.js';

/** Noise that is this many times its set `sigma` is no longer a rough guess. */
const MOST_UNDERSTATEMENT = 2;
/** Scatter that reaches this share of the most that a model allows is not noise. */
const SCATTER_SHARE = 0.8;
/** Past this share of wild readings, the rest may be the wild ones. */
const MOST_WILD_SHARE = 0.3;
/** An amplitude near a sensor is at least this many times a typical one. No range is. */
export const LEAST_AMPLITUDE_SPAN = 2.5;
/** A full turn is 6.3 radians. */
const MOST_RADIANS = 7;
/** Noise is not judged from fewer steps than this. */
const LEAST_STEPS = 20;

export interface Evidence {
  /** The sensors that have the scenario's model, and have had a reading. */
  dossiers: readonly Dossier[];
  model: string;
  fieldMetres: number;
  severalTags?: string;
  /** Nobody named the model, or set any of its keys. */
  isAssumed: boolean;
}

const median = (values: readonly number[]): number => quantile(values, 0.5);
const finding = (kind: Finding['kind'], message: string): Finding => ({ kind, sensors: [], message });

/** What is wrong with the fit as a whole, in words, though the sensors may agree with the track. */
export function symptomOf({ dossiers, model, fieldMetres, isAssumed }: Evidence): string | undefined {
  const seasoned = dossiers.filter(({ steps }) => steps >= LEAST_STEPS);
  if (seasoned.length === 0) return undefined;
  const { mostSigma, unit, unknowns } = MEASUREMENTS[model];
  // Ranges fit an amplitude fairly well, on a track that is turned half round.
  const loudest = Math.max(...seasoned.map(({ values }) => values.quantile(0.9)));
  const isSuspect = isAssumed || (model === 'amplitude' && seasoned.some(isNamed));
  if (isSuspect && !(loudest > LEAST_AMPLITUDE_SPAN * typicalOf(seasoned))) {
    return `${isAssumed ? 'No model is named, and the' : 'The'} readings vary too little to be amplitudes`;
  }
  for (const { key, plausible } of unknowns) {
    const learned = seasoned.filter(({ spec }) => spec.learned.includes(key));
    const value = median(learned.map(({ parameters }) => parameters[key]));
    if (plausible && (value < plausible[0] || value > plausible[1])) {
      return `The readings fit only with measurement.${key} at ${rounded(value)}, which no real device has`;
    }
  }
  const scatter = median(seasoned.flatMap((dossier) => dossier.scatter ?? []));
  if (seasoned.some(({ spec }) => spec.learned.includes('sigma')) && scatter > SCATTER_SHARE * mostSigma(fieldMetres)) {
    return `The readings scatter by ${rounded(scatter)}${unit} round the best track, which is too much to be noise`;
  }
  const wild = median(seasoned.map((dossier) => dossier.wild / dossier.steps));
  return wild > MOST_WILD_SHARE
    ? `${Math.round(100 * wild)}% of the readings are far from what the track predicts`
    : undefined;
}

/** A `sigma` that is set far under the noise that the sensors see. */
export function sigmaFinding({ dossiers, model, fieldMetres }: Evidence): Finding | undefined {
  const held = dossiers.filter(({ spec, steps }) => steps >= LEAST_STEPS && !spec.learned.includes('sigma'));
  const sigma = median(held.map(({ parameters }) => parameters.sigma));
  const scatter = median(held.flatMap((dossier) => dossier.scatter ?? []));
  if (!(scatter > MOST_UNDERSTATEMENT * sigma)) return undefined;
  const { unit, usualSigma } = MEASUREMENTS[model];
  // More than a sound device has is a misfit of another kind.
  if (scatter > SCATTER_SHARE * usualSigma(fieldMetres, typicalOf(dossiers))) return undefined;
  const seen = `measurement.sigma is ${rounded(sigma)}, but the readings scatter by about ${rounded(scatter)}${unit}`;
  return finding('model', `${seen}. Raise it, or leave it out so that it is learned.`);
}

function typicalOf(dossiers: readonly Dossier[]): number {
  return median(dossiers.map(({ values }) => values.quantile(0.5)));
}

/** Angles that cannot be radians, whatever track they give. */
export function degreesFinding({ dossiers, model }: Evidence): Finding | undefined {
  if (!MEASUREMENTS[model].circular) return undefined;
  const large = median(dossiers.map(({ values }) => Math.abs(values.quantile(0.5))));
  if (!(large > MOST_RADIANS)) return undefined;
  return finding('units', `Bearings such as ${rounded(large)} look like degrees. ${ANGLES}`);
}

const ANGLES =
  'Set recording.units.value to compass for degrees clockwise from north, or to deg for degrees anticlockwise from the x axis.';

/** The likeliest reason for a `symptom`. */
export function explain(symptom: string, evidence: Evidence): Finding {
  const { dossiers, model, fieldMetres, severalTags } = evidence;
  if (severalTags) return finding('model', `${symptom}. ${severalTags}`);
  const typical = typicalOf(dossiers);
  const ratio = typical / (USUAL_RANGE_SHARE * fieldMetres);
  if (model === 'range' && ratio > 0 && (ratio > RANGE_LATITUDE || ratio < 1 / RANGE_LATITUDE)) {
    const seen = `${symptom}. A typical range is ${rounded(typical)}, and the sensors span ${rounded(fieldMetres)} m`;
    if (ratio < 1)
      return finding('units', `${seen}. Check that the sensors' positions are in metres, and recording.units.value.`);
    const unit = nearestLengthUnit(typical, fieldMetres);
    return finding('units', `${seen}. If the ranges are in ${unit}, set recording.units.value to ${unit}.`);
  }
  if (MEASUREMENTS[model].circular) {
    return finding(
      'units',
      `${symptom}. The bearings may be measured another way round, or the sensors be elsewhere. ${ANGLES}`,
    );
  }
  const guess = typical < -MOST_RADIANS && model !== 'rssi' ? ' These look like signal strengths, which are rssi.' : '';
  return finding(
    'model',
    `${symptom}. Check that measurement.model is right: it is ${model}, and may be ${Object.keys(MEASUREMENTS)
      .filter((name) => name !== model)
      .join(', ')}.${guess} ` +
      "Then check the sensors' positions, and leave out keys of measurement and motion that you are not sure of.",
  );
}
