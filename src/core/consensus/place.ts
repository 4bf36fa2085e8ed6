/** Where a sensor stands in a spanning tree, as it tells its neighbours. */
export interface Place {
  /** The step in which the tree was begun. A later tree replaces an earlier one, so none outlives its root. */
  epoch: number;
  /** The root's claim to be one, where less is better, and its index. */
  rank: number;
  root: number;
  depth: number;
  /** Its parent's index. A root has its own. */
  parent: number;
  degree: number;
}

/** Negative if a's tree is to replace b's, and 0 if they are one. */
export function compareTrees(a: Place, b: Place): number {
  return b.epoch - a.epoch || a.rank - b.rank || a.root - b.root;
}

export function isChildOf(child: Place | undefined, parent: Place | undefined, index: number): boolean {
  return (
    !!child &&
    !!parent &&
    child.parent === index &&
    child.depth === parent.depth + 1 &&
    compareTrees(child, parent) === 0
  );
}

export const PLACE_NUMBERS = 6;

export function placeToList({ epoch, rank, root, depth, parent, degree }: Place): number[] {
  return [epoch, rank, root, depth, parent, degree];
}

export function placeFromList([epoch, rank, root, depth, parent, degree]: readonly number[]): Place {
  return { epoch, rank, root, depth, parent, degree };
}
