// Findings about readings that do not fit their model, and the likeliest reason. Advice is held against the readings first.

import { quantile } from '../../core/math/recent.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import type { Finding } from '../../finding.js';
import { rounded } from '../../text/numbers.js';
import type { ResidualStatistics } from './residual-statistics.js';

/** Noise that is this many times its set `sigma` is no longer a rough guess. */
const MOST_UNDERSTATEMENT = 2;
/** Fewer changes from one reading to the next say too little of the noise. */
const LEAST_CHANGES = 16;
/** The median size of the difference of two standard normal values. */
const MEDIAN_CHANGE = 0.9539;
const TURN = 2 * Math.PI;

export interface Symptoms {
  /** The sensors that have the scenario's model, and have had a reading. */
  sensors: readonly ResidualStatistics[];
  model: string;
  fieldMetres: number;
  severalTags?: string;
  likelyUnit?: string;
}

const median = (values: readonly number[]): number => quantile(values, 0.5);
const finding = (kind: Finding['kind'], message: string): Finding => ({ kind, sensors: [], message });
const typicalOf = ({ sensors }: Symptoms): number => median(sensors.map(({ values }) => values.quantile(0.5)));

/** A learned key that no real device has, in words. */
export function implausibleKey({ sensors, model }: Symptoms): string | undefined {
  for (const { key, plausible } of MEASUREMENTS[model].unknowns) {
    const value = median(
      sensors.flatMap(({ spec, parameters }) => (spec.learned.includes(key) ? parameters[key] : [])),
    );
    if (plausible && (value < plausible[0] || value > plausible[1]))
      return `The readings fit only with measurement.${key} at ${rounded(value)}, which no real device has`;
  }
  return undefined;
}

/** A `sigma` that is set far under the noise that the sensors see. */
export function sigmaFinding(symptoms: Symptoms): Finding | undefined {
  const held = symptoms.sensors.filter(
    ({ spec, jitter }) => jitter.count >= LEAST_CHANGES && !spec.learned.includes('sigma'),
  );
  if (held.length === 0) return undefined;
  const sigma = median(held.map(({ parameters }) => parameters.sigma));
  const scatter = median(held.map(({ jitter }) => jitter.quantile(0.5) / MEDIAN_CHANGE));
  const { perMetre, unit, usualSigma } = MEASUREMENTS[symptoms.model];
  const usual =
    usualSigma(symptoms.fieldMetres, typicalOf(symptoms)) * (perMetre?.(symptoms.sensors[0].parameters) ?? 1);
  // More than a sound device has is a misfit of another kind.
  if (!(scatter > MOST_UNDERSTATEMENT * sigma) || scatter > usual) return undefined;
  const seen = `measurement.sigma is ${rounded(sigma)}, but the readings scatter by about ${rounded(scatter)}${unit}`;
  return finding('model', `${seen}. Raise it, or leave it out so that it is learned.`);
}

/** Readings that cannot be in their model's unit, whatever track they give. */
export function unitsFinding(symptom: string, symptoms: Symptoms): Finding | undefined {
  const { sensors, model, severalTags } = symptoms;
  const typical = typicalOf(symptoms);
  const unit = !severalTags && symptoms.likelyUnit;
  if (unit) {
    const seen = `${symptom}. The ranges differ by more than the sensors' distances allow, and would not in ${unit}`;
    return finding('units', `${seen}. If they are in ${unit}, set recording.units.value to ${unit}.`);
  }
  if (model === 'rssi' && typical > 0)
    return finding(
      'units',
      `${symptom}. Signal strengths such as ${rounded(typical)} have lost their minus sign: they must be in dBm.`,
    );
  const large = median(sensors.map(({ values }) => Math.abs(values.quantile(0.5))));
  if (!MEASUREMENTS[model].circular || !(large > TURN)) return undefined;
  return finding(
    'units',
    `${symptom}. Bearings such as ${rounded(large)} look like degrees. Set recording.units.value to compass for degrees clockwise from north, or to deg for degrees anticlockwise from the x axis.`,
  );
}

/** The likeliest reason for a `symptom`, where the units may be right. */
export function explain(symptom: string, symptoms: Symptoms): Finding {
  const { model, severalTags } = symptoms;
  if (severalTags) return finding('model', `${symptom}. ${severalTags}`);
  if (MEASUREMENTS[model].circular)
    return finding('units', `${symptom}. The bearings may be measured another way round, or the sensors be elsewhere.`);
  const guess =
    typicalOf(symptoms) < -TURN && model !== 'rssi' ? ' These may be signal strengths, which are rssi.' : '';
  const speed =
    MEASUREMENTS[model].label === 'ping' ? ' Check measurement.speed, and that the sensors share a clock.' : '';
  const others = Object.keys(MEASUREMENTS).filter((name) => name !== model);
  return finding(
    'model',
    `${symptom}.${speed} Check that measurement.model is right: it is ${model}, and may be ${others.join(', ')}.${guess} ` +
      "Then check the sensors' ids and positions, and leave out keys of measurement and motion that you are not sure of.",
  );
}
