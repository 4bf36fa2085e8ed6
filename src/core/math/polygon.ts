import type { Vector } from './matrix.js';

/** Its corners in the plane, in order. */
export type Polygon = readonly Vector[];

export function isInside(polygon: Polygon, x: number, y: number): boolean {
  let inside = false;
  for (let i = 0, j = polygon.length - 1; i < polygon.length; j = i++) {
    const [a, b] = [polygon[i], polygon[j]];
    if (a[1] > y !== b[1] > y && x < a[0] + ((b[0] - a[0]) * (y - a[1])) / (b[1] - a[1])) inside = !inside;
  }
  return inside;
}

/** The nearest point on the polygon's edge, and how far away that is. */
export function nearestOnEdge(polygon: Polygon, x: number, y: number): { point: Vector; distance: number } {
  let nearest = { point: polygon[0], distance: Number.POSITIVE_INFINITY };
  for (let i = 0, j = polygon.length - 1; i < polygon.length; j = i++) {
    const a = polygon[j];
    const dx = polygon[i][0] - a[0];
    const dy = polygon[i][1] - a[1];
    const along = Math.max(0, Math.min(1, ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy) || 0));
    const [px, py] = [a[0] + along * dx, a[1] + along * dy];
    const distance = Math.sqrt((px - x) * (px - x) + (py - y) * (py - y));
    if (distance < nearest.distance) nearest = { point: [px, py], distance };
  }
  return nearest;
}

/** How far outside the polygon a position is, seen from above. */
export function distanceOutside(polygon: Polygon, [x, y]: Vector): number {
  return isInside(polygon, x, y) ? 0 : nearestOnEdge(polygon, x, y).distance;
}

/** Its area, which is negative if its corners go clockwise. */
export function surfaceOf(polygon: Polygon): number {
  const [x, y] = polygon[0];
  const crosses = polygon.map((a, i) => {
    const b = polygon[(i + 1) % polygon.length];
    return (a[0] - x) * (b[1] - y) - (b[0] - x) * (a[1] - y);
  });
  return crosses.reduce((a, b) => a + b) / 2;
}
