import { codeOf } from '../../errors.js';

/** Runs one write to a run's folder. */
export type WriteGuard = (write: () => void) => void;

export const unguarded: WriteGuard = (write) => write();

/** For a run that matters more than its folder. After one write has failed none follows, so the folder has no gaps. */
export function untilFailure(onFailure: (error: unknown) => void): WriteGuard {
  let hasFailed = false;
  return (write) => {
    try {
      if (!hasFailed) write();
    } catch (error) {
      if (!codeOf(error)) throw error;
      hasFailed = true;
      onFailure(error);
    }
  };
}
