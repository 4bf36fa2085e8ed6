import { percent } from './text/numbers.js';

/** Something that the user should know about their data, in their words: what was seen, and what to try. */
export interface Finding {
  kind: 'sensor' | 'placeholder' | 'clock' | 'units' | 'model' | 'mirror' | 'odometry' | 'truth' | 'consensus';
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

interface RunVerdict {
  trusted: boolean | null;
  trustedShare: number | null;
  checked?: boolean | null;
  /** By the truth, where there is one. */
  lost?: boolean | null;
  findings: readonly Finding[];
}

/** A trusted run may still have a short spell of doubt, such as a track that is lost in its last steps. */
export function trustVerdict(verdict: RunVerdict): string {
  const { trusted, trustedShare, findings } = verdict;
  if (trustedShare === null || trustedShare === 1) return wholeRun(verdict);
  const despite = trusted && !verdict.lost && findings.length === 0 ? 'Even so, ' : '';
  return `${wholeRun(verdict)} ${despite}${percent(1 - trustedShare)} of its steps are not trusted.`;
}

function wholeRun({ trusted, checked, findings, lost }: RunVerdict): string {
  if (!trusted) return 'Do not trust this track: the readings give reason to doubt it.';
  if (lost && checked !== false) return 'The truth shows that the track was lost, although it fits the readings.';
  if (checked === false)
    return 'This track was not checked: its measurement model does not export expected and covariance.';
  return findings.length > 0
    ? 'The track fits the readings, but see the findings.'
    : 'The readings give no reason to doubt the track.';
}
