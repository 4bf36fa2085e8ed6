// The few scales that the whole estimator shares. docs/learning.md lists them with all other constants.

/** Two values within this many squared deviations are one: in the plane, chance exceeds it once in 3,000 times. */
export const GATE = 16;

/** Where a size is unknown, a ladder of sizes is tried. Rungs this many times apart still overlap. */
export const LADDER_RATIO = 3;

/** What passes, such as a blocked path or a change of pace, lasts for about this many readings. */
export const SHORT_MEMORY = 10;

/** Errors that last are taken to be fresh after this many steps. The sensors calibrate as often, which bounds that traffic. */
export const WINDOW_STEPS = 32;

/** What is learned of a sensor or of a track fades over this many readings, since devices and rooms change. */
export const LONG_MEMORY = 200;

/** The logarithm of the odds against a jump, of the target or of the offset that all readings share. */
export const JUMP_ODDS = 8;
