import { parseJson } from '../../text/json.js';
import { timeIn } from './prefix.js';

export const RECORD_TIMES = "A file needs times: record with mosquitto_sub -F '%U %t %p'";

export interface Message {
  time: string;
  /** The named groups of the topic's pattern. */
  topic: Partial<Record<string, string>>;
  /** A field of the payload, which is empty if there is none. */
  cell(field: string): string;
}

/** A parser of what `mosquitto_sub` prints: perhaps a time, then a topic that fits this pattern, then a JSON object. */
export function messageParser(topic: RegExp): (line: string) => Message | undefined {
  const expression = new RegExp(String.raw`^(?<prefix>.*?)${topic.source}\s+(?<payload>\{.*)$`);
  return (line) => {
    const { prefix, payload, ...groups } = expression.exec(line)?.groups ?? {};
    const fields = payload && (parseJson(payload) as Record<string, unknown> | undefined);
    return fields ? { time: timeIn(prefix), topic: groups, cell: (field) => String(fields[field] ?? '') } : undefined;
  };
}
