/** The latest few values of a series. */
export class Recent {
  /** In no order. */
  readonly values: number[] = [];
  private next = 0;

  constructor(private readonly capacity: number) {}

  get count(): number {
    return this.values.length;
  }

  add(value: number): void {
    this.values[this.next] = value;
    this.next = (this.next + 1) % this.capacity;
  }

  quantile(share: number): number {
    return quantile(this.values, share);
  }
}

/** The value that this share of the values lies under, interpolated. NaN if there are none. */
export function quantile(values: readonly number[], share: number): number {
  const sorted = new Float64Array(values).sort();
  const place = share * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return below + (place % 1) * (sorted[Math.ceil(place)] - below);
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}
