const LONGEST_NAME = 100;
/** Windows takes these for devices, whatever follows a dot. */
const DEVICE = /^(con|prn|aux|nul|(com|lpt)[\d¹²³])(\.|$)/i;

/** A file name for each sensor's log. Ids are any text, so all but plain characters are written as %XX. */
export function logNames(ids: readonly string[]): string[] {
  // Lower case, since some file systems see no difference.
  const taken = new Set(['coordinator']);
  return ids.map((id, index) => {
    const escaped = id.replace(DEVICE.test(id) ? /^.|[^\p{L}\p{N}_.-]/gu : /^\.|[^\p{L}\p{N}_.-]/gu, (text) =>
      Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&'),
    );
    const usable = Buffer.byteLength(escaped) <= LONGEST_NAME && !taken.has(escaped.toLowerCase());
    const name = usable ? escaped : `${[...escaped].slice(0, LONGEST_NAME / 4).join('')}~${index + 1}`;
    taken.add(name.toLowerCase());
    return `${name}.jsonl`;
  });
}
