import { get, set } from './lanes';

// Marsaglia and Tsang's ziggurat: 256 layers of equal area cover the density, and a draw nearly always falls in the
// part of its layer that lies wholly under the curve.
const LAYERS = 256;
const TAIL_START = 3.654152885361009;
const LAYER_AREA = 0.004928673233974658;
const EDGES = memory.data((LAYERS + 1) * 8, 8);

function density(x: f64): f64 {
  return Math.exp(-0.5 * x * x);
}

set(EDGES, 0, LAYER_AREA / density(TAIL_START));
set(EDGES, 1, TAIL_START);
for (let i = 1; i < LAYERS - 1; i++) {
  set(EDGES, i + 1, Math.sqrt(-2 * Math.log(LAYER_AREA / get(EDGES, i) + density(get(EDGES, i)))));
}

// SplitMix64.
const GOLDEN: u64 = 0x9e3779b97f4a7c15;

function scramble(counter: u64): u64 {
  let z = (counter ^ (counter >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

function uniform(bits: u64): f64 {
  return (<f64>(<i64>(bits >> 11)) + 0.5) * 1.1102230246251565e-16;
}

/** For a draw outside the safe part of its layer: the value to use, or NaN to draw again. */
function atEdge(x: f64, layer: i32, bits: u64): f64 {
  let more = scramble(bits);
  if (layer > 0) {
    const below = density(get(EDGES, layer));
    return below + uniform(more) * (density(get(EDGES, layer + 1)) - below) < density(x) ? x : NaN;
  }
  while (true) {
    const beyond = -Math.log(uniform(more)) / TAIL_START;
    more = scramble(more);
    if (-2 * Math.log(uniform(more)) > beyond * beyond) return copysign(TAIL_START + beyond, x);
    more = scramble(more);
  }
}

/** Adds `sigma` times a standard normal to each value. The two halves of the seed are uniform on [0, 1). */
export function addNormals(into: usize, count: i32, sigma: f64, seedHigh: f64, seedLow: f64): void {
  let counter = ((<u64>(seedHigh * 4294967296.0)) << 32) | <u64>(seedLow * 4294967296.0);
  for (let j = 0; j < count; ) {
    counter += GOLDEN;
    const bits = scramble(counter);
    const layer = <i32>bits & (LAYERS - 1);
    let x = <f64>(<i64>bits >> 11) * 2.220446049250313e-16 * get(EDGES, layer);
    if (abs(x) >= get(EDGES, layer + 1)) {
      x = atEdge(x, layer, bits);
      if (isNaN(x)) continue;
    }
    set(into, j, get(into, j) + sigma * x);
    j++;
  }
}
