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
  /** False where the model gives no residual to check. Folders from before this was stored leave it out. */
  checked?: boolean;
}

export function trustVerdict(verdict: {
  trusted: boolean | null;
  checked?: boolean | null;
  findings: readonly Finding[];
}): string {
  const { trusted, checked, findings } = verdict;
  if (!trusted) return 'Do not trust this track: the readings give reason to doubt it.';
  if (checked === false)
    return 'This track was not checked: its measurement model does not export expected and covariance.';
  return findings.length > 0
    ? 'The track fits the readings, but see the findings.'
    : 'The readings give no reason to doubt the track.';
}
