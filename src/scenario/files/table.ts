import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';

export function readRows(path: string | undefined): Record<string, string>[] {
  return path === undefined ? [] : parse(readFileSync(path), { columns: true, skip_empty_lines: true });
}

export function secondsOf(text: string): number {
  return text.includes(':') ? Date.parse(`${text} UTC`) / 1000 : Number(text);
}

export function positionOf(row: Record<string, string>): number[] {
  return [row.x, row.y, row.z].filter(Boolean).map(Number);
}

export function interpolate(rows: Record<string, string>[]): (time: number) => number[] | null {
  const points = rows.map((row) => ({ time: secondsOf(row.time), position: positionOf(row) }));
  return (time) => {
    const after = points.findIndex((point) => point.time > time);
    if (after < 1) return null;
    const [a, b] = [points[after - 1], points[after]];
    return a.position.map((x, axis) => x + ((b.position[axis] - x) * (time - a.time)) / (b.time - a.time));
  };
}
