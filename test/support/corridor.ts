import { randomStream } from '../../src/core/math/random.js';

/** A DWM1001's lines, as its tag walks past eight anchors. Those that it meets later have the lower ids. */
export function corridor() {
  const anchors = Array.from({ length: 8 }, (_, k) => [`A00${7 - k}`, 10 * (k >> 1), 6 * (k & 1)]);
  const [random, at] = [randomStream(1, 'corridor'), (n: number) => [Math.min(27, 3 + n / 8), 3 + Math.sin(n / 30)]];
  const lines = Array.from({ length: 300 }, (_, n) => {
    const [x, y] = at(n);
    const nearest = anchors.toSorted((a, b) => Math.abs(a[1] - x) - Math.abs(b[1] - x)).slice(0, 4);
    const ranges = nearest.map(
      ([id, u, v], i) =>
        `AN${i},${id},${[u, v, 0, Math.hypot(x - u, y - v) + 0.05 * random.normal()].map((value) => value.toFixed(2))}`,
    );
    return `DIST,4,${ranges}\r\n`;
  });
  return { at, lines, files: { 'tag.yaml': '{network: {range: 40}, recording: {format: dwm1001, step: 0.1}}' } };
}
