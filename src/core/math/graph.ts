/** For each node, its neighbours in rising order. */
export type Adjacency = ReadonlyArray<readonly number[]>;

/** Each link once, lower end first. `wanted` is also given the higher end's place among the lower's neighbours. */
export function linkPairs(
  links: Adjacency,
  wanted: (a: number, b: number, place: number) => boolean = () => true,
): Array<[number, number]> {
  return links.flatMap((others, a) =>
    others.filter((b, place) => b > a && wanted(a, b, place)).map((b): [number, number] => [a, b]),
  );
}

/** Hops from `start` to each node, or −1 where there is no way. */
export function hopsFrom(links: Adjacency, start: number): Int32Array {
  const hops = new Int32Array(links.length).fill(-1);
  const queue = [start];
  hops[start] = 0;
  for (const node of queue) {
    for (const next of links[node]) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  return hops;
}

export interface Shape {
  diameter: number;
  /** The node whose farthest node is nearest, and that distance. Among equals, the best linked. */
  centre: number;
  radius: number;
}

export function shapeOf(links: Adjacency): Shape {
  const reach = links.map((_, node) => hopsFrom(links, node).reduce((a, b) => Math.max(a, b)));
  const centre = reach.reduce(
    (best, hops, node) =>
      hops < reach[best] || (hops === reach[best] && links[node].length > links[best].length) ? node : best,
    0,
  );
  return { diameter: Math.max(...reach), centre, radius: reach[centre] };
}
