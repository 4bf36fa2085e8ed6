const MEGABYTE = 2 ** 20;

/** Input past one of these is refused at once. */
export const LIMITS = {
  sensors: 10_000,
  links: 2_000_000,
  /** Where links follow the sensors, every pair keeps a connection ready. */
  relinkedSensors: 500,
  /** Any coordinate or length. Beyond this, squares lose every digit that a track is made of, and then overflow. */
  metres: 1e9,
  particles: 100_000,
  degree: 12,
  /** Their best pairing with the truth is sought among all. */
  sources: 8,
  tags: 1000,
  /** Names of tags in one file. */
  tagNames: 100_000,
  /** Of the area. */
  corners: 1000,
  /** False readings for each sensor and step, on average. */
  clutter: 1000,
  rounds: 10_000,
  steps: 10_000_000,
  tracedSteps: 1000,
  /** Thirty years. */
  stepSeconds: 1e9,
  /** Components of one reading. */
  readingSize: 1024,
  /** Rows kept from one file. A row with a column per sensor counts once for each reading. */
  rows: 10_000_000,
  /** Steps in a row with no reading at all. A longer silence is nearly always a stray timestamp. */
  gapSteps: 100_000,
  /** Readings that wait for their steps to end, as in a stream whose time stands still. */
  waitingReadings: 1_000_000,
  /** Lines within which a table's header must stand. */
  headerLines: 100,
  rowBytes: MEGABYTE,
  tableBytes: 256 * MEGABYTE,
  scenarioBytes: MEGABYTE,
  /** Levels of lists and maps in a scenario. */
  nesting: 32,
  /** YAML aliases followed, those inside other aliases included. */
  aliases: 100,
  /** Bytes that the aliases stand for, all told. */
  aliasedBytes: MEGABYTE,
} as const;
