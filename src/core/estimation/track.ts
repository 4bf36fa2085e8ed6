// The life of a track, as a state machine with no I/O.

/** There is no track, and the next readings will be searched from. `isFirst` says that there has never been one. */
export interface Searching {
  name: 'searching';
  isFirst: boolean;
}

/** How a track began. One that was taken over from the neighbours, or from a prior, has no such fix. */
export interface Fix {
  step: number;
  /** The sensors that heard the target then. */
  heard: number;
  isFirst: boolean;
}

/** While it is tracking, enough sensors hear the target to fix its position. While it is coasting, too few do. */
export interface Following {
  name: 'tracking' | 'coasting';
  fix?: Fix;
  /** The step in which a search found the leading hypothesis. */
  foundIn?: number;
}

export type Track = Searching | Following;

/** What one step's sum says of the track. */
export interface News {
  step: number;
  heard: number;
  suspects: number;
  /** Enough sensors hear the target to fix its position. */
  isFixed: boolean;
  /** The sum narrowed the prediction, although this sensor added nothing. So the others have a track, and this is it. */
  isNarrowed: boolean;
}

/** What has not settled the position is tried again after this many steps, which bounds that traffic. */
export const RETRY_STEPS = 4;
/** For this many steps the sensors may still be taking their first turns, and a fix is redone if this many times as many hear. */
const FIRST_TURNS_STEPS = 16;
const MORE_HEARD = 1.5;

/** A track whose ellipse has grown as wide as the field is given up. */
export function afterPrediction(track: Track, step: number, isAdrift: boolean): Track {
  if (track.name === 'searching' || !isAdrift || step < (track.fix?.step ?? 0) + RETRY_STEPS) return track;
  return { name: 'searching', isFirst: false };
}

export function afterUpdate(track: Track, { step, heard, suspects, isFixed, isNarrowed }: News): Track {
  if (track.name === 'searching') return isNarrowed ? { name: 'tracking' } : track;
  const { fix } = track;
  if (fix && step < fix.step + FIRST_TURNS_STEPS && heard > MORE_HEARD * fix.heard)
    return { name: 'searching', isFirst: fix.isFirst };
  // The target may have gone anywhere meanwhile, so several readings that return and do not fit are believed at once.
  if (track.name === 'coasting' && isFixed && suspects > 1 && 2 * suspects >= heard)
    return { name: 'searching', isFirst: false };
  return { ...track, name: isFixed ? 'tracking' : 'coasting' };
}

/** `heard` sensors took part in the search, and it may have found a new lead. */
export function afterSearch(track: Track, step: number, heard: number, hasNewLead: boolean): Following {
  if (track.name === 'searching')
    return { name: 'tracking', fix: { step, heard, isFirst: track.isFirst }, foundIn: step };
  return hasNewLead ? { ...track, foundIn: step } : track;
}
