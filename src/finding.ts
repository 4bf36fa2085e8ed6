/** Something that the user should know about their data, in their words: what was seen, and what to try. */
export interface Finding {
  kind: 'sensor' | 'placeholder' | 'clock' | 'units' | 'model' | 'mirror' | 'truth';
  /** The ids of the sensors that it is about, if it is not about all. */
  sensors: string[];
  message: string;
}

export interface Verdict {
  findings: Finding[];
  /** False when the readings give reason to doubt the track. It never depends on the truth. */
  trusted: boolean;
}

export function trustVerdict({ trusted, findings }: { trusted: boolean | null; findings: readonly Finding[] }): string {
  if (!trusted) return 'Do not trust this track: the readings give reason to doubt it.';
  return findings.length > 0
    ? 'The track fits the readings, but see the findings.'
    : 'The readings give no reason to doubt the track.';
}
