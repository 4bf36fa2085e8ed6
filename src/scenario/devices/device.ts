/** Gives a line's rows of cells, or nothing for a line that is not of the format, such as a boot message. */
export type LineParser = (line: string) => string[][] | undefined;

/** Where lines have no times, each is one step. A stream keeps the count from one line to the next. */
export interface LineCount {
  untimed?: boolean;
  steps: number;
}

/** The log that one kind of device writes, and the defaults that it brings to a scenario. */
export interface DeviceFormat {
  /** What it measures, unless the scenario names another model. */
  model: string;
  /** Its rows' columns. A `target` makes each device a tag, and `x`, `y` and `z` stand in for a sensors file. */
  columns: readonly string[];
  /** The column that holds the reading for this model, if that is not `value`. */
  valueColumn?(model: string): string;
  /** Whether some text is its log. `init` asks this. */
  recognises(text: string): boolean;
  parserFor(text: string, stepSeconds: number, count: LineCount): LineParser;
  /** Why a whole file is of no use, if it is not. */
  problemWith?(text: string): string | undefined;
  /** What to do about a file that gives no reading. */
  advice?: string;
  /** Each reading is a mean over so many seconds. */
  averagingSeconds?: number;
  /** The default of `tags.ignore`. */
  ignoredTags?: readonly string[];
  /** A sensor's id as the device would spell it. */
  spelling?(id: string): string;
}
