// The step on show, in words: where the chosen target is, and whether to believe it.

import type { Doubt } from '../../../core/estimation/integrity.js';
import { degreeCells } from '../../../results/store/degrees.js';
import { spanText } from '../../../text/clock.js';
import { rounded } from '../../../text/numbers.js';
import type { Estimate, Height, MapFrame, Place, RunData } from '../page-format.js';
import { byId, say } from './dom.js';
import { lastSeen, ownOf, shownPlace } from './frames.js';

const REASONS: Record<Doubt, string> = {
  coasting: 'too few readings to fix a position',
  misfit: 'the readings do not fit',
  implausible: 'the readings fit only with an unlikely calibration',
  rival: 'another place fits as well',
  starved: 'most readings come too late',
  consensus: 'the sensors’ sums are far from agreeing',
  swap: 'two sensors may be swapped',
  collapse: 'the particles have collapsed',
  ranges: 'the amplitudes fit as ranges',
};

export interface Standing {
  kind: 'sound' | 'untrusted' | 'unknown';
  text: string;
}

export function standingOf(data: RunData, frame: MapFrame, target: string): Standing {
  const own = ownOf(frame, target);
  if (frame.step === 0) return { kind: 'unknown', text: 'no step yet' };
  if (!own && !lastSeen(data, frame, target)) return { kind: 'unknown', text: 'not here yet' };
  if (!own) return { kind: 'untrusted', text: 'away, and not trusted' };
  if (own.silence) return { kind: 'untrusted', text: `no readings for ${spanText(own.silence.seconds)}` };
  if (own.doubted) return { kind: 'untrusted', text: `not trusted${own.doubt ? `: ${REASONS[own.doubt]}` : ''}` };
  const { trusted, checked } = data.summary;
  return trusted === null || checked === false
    ? { kind: 'unknown', text: 'not checked' }
    : { kind: 'sound', text: 'trusted' };
}

function placeText({ manifest }: RunData, [x, y]: Place | Estimate, height?: Height): string {
  const metres = `(${x.toFixed(2)}, ${y.toFixed(2)}) m`;
  const [lat, lon, alt] = degreeCells(manifest, height ? [x, y, height[0]] : [x, y]);
  if (lat === undefined) return metres;
  const above = alt === undefined ? '' : `, altitude ${alt.toFixed(2)} m`;
  return `latitude ${lat.toFixed(6)}, longitude ${lon.toFixed(6)}${above}, or ${metres}`;
}

function heightText(height: Height | undefined, isSure = true): string {
  return height ? `, at a height of ${height[0].toFixed(2)}${isSure ? ` ± ${rounded(height[1])}` : ''} m` : '';
}

function whereText(data: RunData, frame: MapFrame, target: string): Array<string | false> {
  const own = ownOf(frame, target);
  const seen = lastSeen(data, frame, target);
  const place = seen && shownPlace(seen, target);
  if (!place) return [];
  const zone = ownOf(seen, target)?.zone;
  const inZone = zone === undefined ? '' : `, in ${zone ?? 'no zone'}`;
  if (!own || own.silence)
    return [
      `Last seen at ${placeText(data, place, ownOf(seen, target)?.height)}${inZone}${heightText(ownOf(seen, target)?.height, false)}.`,
    ];
  const sure = (estimate: Estimate | undefined): string =>
    estimate ? `, 95% sure within ${rounded(estimate[2])} m` : '';
  const suspects = own.disagreeing?.map((k) => data.manifest.sensors[k].id) ?? [];
  // An ellipse is worth nothing while its track is in doubt.
  if (own.doubted)
    return [
      `The best guess is ${placeText(data, place, own.height)}${inZone}${heightText(own.height, false)}.`,
      suspects.length > 0 && `Suspect: ${suspects.join(', ')}.`,
    ];
  return [
    `At ${placeText(data, place, own.height)}${inZone}${sure(own.estimate)}${heightText(own.height)}.`,
    own.smoothed !== undefined &&
      `Smoothed: ${placeText(data, own.smoothed, own.smoothedHeight)}${sure(own.smoothed)}${heightText(own.smoothedHeight)}.`,
    suspects.length > 0 && `Suspect: ${suspects.join(', ')}.`,
  ];
}

/** `stalledSeconds` is the age of a live run's newest step, once the next is overdue. */
export function showNow(data: RunData, frame: MapFrame, target: string, stalledSeconds?: number): void {
  const { kind, text } =
    stalledSeconds === undefined
      ? standingOf(data, frame, target)
      : { kind: 'untrusted', text: `no news from the tracker for ${spanText(stalledSeconds)}` };
  byId('now').className = `banner ${kind}`;
  say('standing', `${target || 'This step'}: ${text}.`);
  say('where', ...whereText(data, frame, target));
}
