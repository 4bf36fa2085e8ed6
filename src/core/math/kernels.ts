// biome-ignore lint/style/noRestrictedImports: this loads our own compiled code, and nothing of a run.
import { readFileSync } from 'node:fs';
import { RunError } from '../../errors.js';
import { PACKAGE_ROOT } from '../../version.js';

/** The exports of ./simd, where each is described. */
interface Kernels {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  firstFree(): number;
  affine(from: number, axes: number, padded: number, rows: number, into: number): void;
  averageRound(table: number, sensors: number, stride: number, from: number, into: number): void;
  shiftRows(
    moves: number,
    count: number,
    axes: number,
    program: number,
    steps: number,
    stride: number,
    rows: number,
    first: number,
  ): void;
  resampleIndices(weights: number, count: number, drawn: number, offset: number, into: number): void;
  gather(from: number, indices: number, drawn: number, start: number, into: number): void;
  runProgram(program: number, steps: number, cells: number, factors: number): void;
  addSquaredDistances(
    points: number,
    centres: number,
    axes: number,
    padded: number,
    factor: number,
    into: number,
  ): void;
  weightedMoments(points: number, axes: number, padded: number, weights: number, into: number): void;
  nearest(points: number, axes: number, count: number, padded: number, place: number): number;
  largest(logs: number, count: number, padded: number): number;
  exponentiate(logs: number, padded: number, most: number, power: number, into: number): number;
  divideBySum(weights: number, padded: number): void;
  addNormals(into: number, count: number, sigma: number, seedHigh: number, seedLow: number): void;
  powerSums(points: number, axes: number, padded: number, values: number, degree: number, into: number): void;
  horner(points: number, axes: number, padded: number, from: number, terms: number, degree: number, into: number): void;
  factor(matrix: number, size: number, stride: number, diagonal: number, limit: number): number;
  solve(root: number, size: number, stride: number, x: number): void;
}

// Node's type definitions leave WebAssembly out.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Kernels };
};

const compiled = new WebAssembly.Module(readFileSync(`${PACKAGE_ROOT}/dist/kernels.wasm`));
export const kernels: Kernels = instantiate();

function instantiate(): Kernels {
  try {
    return { ...new WebAssembly.Instance(compiled).exports };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new RunError('WebAssembly has no room here (see ulimit -v): start node with --disable-wasm-trap-handler');
  }
}

const PAGE_BYTES = 65_536;
const MOST_VIEWS = 4096;

export function padded(length: number): number {
  return (length + 7) & ~7;
}

/**
 * The kernels' memory, as scratch space for one call: `begin`, copy in, call, copy out. Copying 200 values costs far
 * less than one JavaScript loop over them, and nothing has to be freed. Addresses are in bytes.
 */
class Workspace {
  values = new Float64Array(kernels.memory.buffer);
  private first = padded(Math.ceil(kernels.firstFree() / 8));
  private next = this.first;
  /** A view is slow to make, and the same few recur. */
  private readonly views = new Map<number, Float64Array>();

  begin(): this {
    this.next = this.first;
    return this;
  }

  /** Room for `length` values, which holds anything. */
  reserve(length: number): number {
    const start = this.next;
    this.next += padded(length);
    if (this.next > this.values.length) {
      kernels.memory.grow(Math.ceil((8 * (this.next - this.values.length)) / PAGE_BYTES));
      this.values = new Float64Array(kernels.memory.buffer);
      this.views.clear();
    }
    return 8 * start;
  }

  zeros(length: number): number {
    return this.filled(length, 0);
  }

  filled(length: number, value: number): number {
    const address = this.reserve(length);
    this.values.fill(value, address >> 3, (address >> 3) + length);
    for (let i = (address >> 3) + length; i < this.next; i++) this.values[i] = 0;
    return address;
  }

  put(array: Float64Array): number {
    const address = this.reserve(array.length);
    this.values.set(array, address >> 3);
    for (let i = (address >> 3) + array.length; i < this.next; i++) this.values[i] = 0;
    return address;
  }

  /** Unlike `put`, it leaves the padding as it is. */
  putVector(vector: readonly number[]): number {
    const address = this.reserve(vector.length);
    for (let i = 0; i < vector.length; i++) this.values[(address >> 3) + i] = vector[i];
    return address;
  }

  /** Puts integers there for good. Call it before `begin`. */
  keep(integers: readonly number[]): number {
    const address = this.begin().reserve(Math.ceil(integers.length / 2));
    new Int32Array(this.values.buffer, address).set(integers);
    this.first = this.next;
    return address;
  }

  putCloud(axes: readonly Float64Array[]): number {
    const address = this.put(axes[0]);
    for (let i = 1; i < axes.length; i++) this.put(axes[i]);
    return address;
  }

  take(address: number, into: Float64Array): Float64Array {
    let view = this.views.get(address + (into.length % 8));
    if (view?.length !== into.length) {
      if (this.views.size > MOST_VIEWS) this.views.clear();
      view = new Float64Array(this.values.buffer, address, into.length);
      this.views.set(address + (into.length % 8), view);
    }
    into.set(view);
    return into;
  }
}

export const workspace = new Workspace();
