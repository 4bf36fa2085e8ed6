import { roundToShort } from '../math/fixed-point.js';
import { packedSize } from '../math/gaussian.js';
import type { Vector } from '../math/matrix.js';
import { anchored } from './anchored.js';
import type { Anchoring } from './averaging-round.js';
import type { Exchange } from './exchange.js';
import type { Anchor, Summand } from './summand.js';

/** For so many packed information forms over `size` entries, `stride` apart, whose first entries are near `place`. */
export function informationCentre(place: Vector, size = place.length, forms = 1, stride = packedSize(size)): Anchor {
  const shift: Anchoring['shift'] = (values, offset) => {
    for (let at = 0; at < forms * stride && at + packedSize(size) <= values.length; at += stride) {
      for (let i = 0, next = at + size; i < size; i++) {
        for (let j = 0; j <= i; j++, next++) {
          values[at + i] -= values[next] * (offset[j] ?? 0);
          if (j < i) values[at + j] -= values[next] * (offset[i] ?? 0);
        }
      }
    }
  };
  return { place, anchoring: { dimensions: place.length, size: forms * stride, shift } };
}

/** Runs a sum relative to its centre, as nearly as reals of so many bits can name that. */
export function* centred(
  summand: Summand,
  { place, anchoring }: Anchor,
  bits: number,
  sum: (summand: Summand) => Exchange<Float64Array>,
): Exchange<Float64Array> {
  const anchor = Float64Array.from(place);
  roundToShort(anchor, bits);
  const moved = (values: Float64Array, sign: number): Float64Array => {
    const copy = values.slice();
    anchoring.shift(
      copy,
      [...anchor].map((value) => sign * value),
    );
    return copy;
  };
  const { values, common, onRound } = summand;
  const inner = sum({
    ...summand,
    values: moved(values, 1),
    common: common && moved(common, 1),
    onRound: onRound && ((held) => onRound(moved(held, -1))),
  });
  return moved(yield* anchored(inner, [...anchor], anchoring), -1);
}
