/** Input past one of these is refused at once. */
export const LIMITS = {
  sensors: 10_000,
  particles: 100_000,
  degree: 12,
  rounds: 10_000,
  steps: 10_000_000,
  /** Components of one reading. */
  readingSize: 1024,
} as const;
