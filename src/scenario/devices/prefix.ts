/** The time in what a terminal or a logger puts before a line: `10:00:01.250 -> `, `[1700000000.5] `. */
export function timeIn(prefix: string): string {
  return /^\W*(\d(?:.*[\dZ])?(?: ?[AP]M)?)[\s\]>:,;|)-]*$/.exec(prefix.replace(/dwm> ?/, ''))?.[1] ?? '';
}
