import type { MapFrame, Place, RunData } from '../page-format.js';
import { byId, html, say, svg } from './dom.js';
import { ownOf, shownPlace } from './frames.js';
import { linkShapes, linkUnit } from './link-shapes.js';
import { planView } from './plan-view.js';
import type { RoundPlayer } from './round-player.js';
import { SensorMarks } from './sensor-marks.js';
import { estimateShapes, type Projection, path, projectionOf, trail } from './shapes.js';
import { TRAIL_FRAMES, targetShapes } from './track-shapes.js';

const TALLEST = 500;
/** Room for the name of a sensor at the edge. */
const PADDING_PIXELS = 28;
const [STACKED_PIXELS, SHIFT_PIXELS, MOST_UNSTACKED] = [4, 28, 50];

function boxOf(places: readonly Place[]): { centre: Place; reach: Place } {
  const [x, y] = [0, 1].map((axis) => [
    places.reduce((least, place) => Math.min(least, place[axis]), Number.POSITIVE_INFINITY),
    places.reduce((most, place) => Math.max(most, place[axis]), Number.NEGATIVE_INFINITY),
  ]);
  const least = Math.max(x[1] - x[0], y[1] - y[0]) / 10 || 1;
  const reach = ([low, high]: number[]): number => Math.max(least, (high - low) / 2);
  return { centre: [(x[0] + x[1]) / 2, (y[0] + y[1]) / 2], reach: [reach(x), reach(y)] };
}

/** The sensors and the truth, and as much of the estimated track as is near them: a lost one may be anywhere. */
function fieldOf({ manifest, frames }: RunData): Place[] {
  const truths = frames.flatMap(({ targets }) => targets.flatMap(({ truth }) => (truth ? [truth] : [])));
  const corners = [manifest.area ?? [], ...(manifest.zones ?? []).map((zone) => zone.corners)].flat();
  const known = [
    ...[...manifest.sensors.map(({ position }) => position), ...corners].map(([x, y]): Place => [x, y]),
    ...frames.flatMap(({ positions = [] }) => positions),
    ...truths,
  ];
  const estimated = frames.flatMap((frame) =>
    frame.targets.flatMap(({ target, rivals = [] }) => [shownPlace(frame, target), ...rivals]),
  );
  const { centre, reach } = boxOf(known);
  const farthest = (truths.length > 0 ? 1.5 : 5) * Math.hypot(...reach);
  const near = (place: Place): boolean => Math.hypot(place[0] - centre[0], place[1] - centre[1]) < farthest;
  return [...known, ...estimated.filter((place) => place !== undefined).filter(near)];
}

function floorShapes({ manifest: { area = [], zones = [] } }: RunData, projection: Projection): SVGElement[] {
  const outline = (corners: ReadonlyArray<readonly number[]>): string[] =>
    corners.length > 0 ? [...trail(corners, projection), 'Z'] : [];
  return [
    path('area', outline(area)),
    ...zones.flatMap(({ name, corners }) => {
      const [x, y] = boxOf(corners.map(projection.pixel)).centre;
      return [path('zone', outline(corners)), svg('text', { class: 'zone-name', x, y }, name)];
    }),
  ];
}

/** Sensors that are above each other would hide each other, so each further one moves towards the middle of the map. */
function unstacked(pixels: readonly Place[], { frame }: Projection): Place[] {
  return pixels.map(([x, y], k) => {
    const hidden = pixels.slice(0, k).filter(([u, v]) => Math.hypot(x - u, y - v) < STACKED_PIXELS).length;
    return [x, y + (2 * y < frame.top + frame.bottom ? 1 : -1) * hidden * SHIFT_PIXELS];
  });
}

/** The sensors that a finding blames. */
function namedIn({ manifest, summary }: RunData): number[] {
  const named = new Set(summary.findings.flatMap(({ sensors }) => sensors));
  return manifest.sensors.flatMap(({ id }, k) => (named.has(id) ? k : []));
}

function drawLegend(data: RunData): void {
  const { frames, frameStride, manifest } = data;
  const targets = frames.flatMap((frame) => frame.targets);
  const keys = {
    estimate: !manifest.namesTargets,
    truth: targets.some(({ truth }) => truth),
    smoothed: !manifest.namesTargets && targets.some(({ smoothed }) => smoothed),
    doubted: targets.some(({ doubted }) => doubted),
    rival: targets.some(({ rivals }) => rivals),
    suspect: targets.some(({ disagreeing }) => disagreeing?.length),
    named: namedIn(data).length > 0,
    area: manifest.area,
    tree: frames.some(({ parents }) => parents),
    down: frames.some(({ down }) => down.length > 0),
    cut: frames.some(({ cutLinks }) => cutLinks),
  };
  for (const [key, isUsed] of Object.entries(keys)) byId(`key-${key}`).hidden = !isUsed;
  say(
    'map-note',
    data.links.length > 0 && `A link's width is its ${linkUnit()} over the run.`,
    manifest.dimensions === 3 &&
      'Seen from above; errors include the height. A sensor that is over another is drawn beside it.',
    frames[0]?.step > 0 && `A live page keeps the last ${frames.length} steps. The run's folder has them all.`,
    frameStride > 1 && `Thinned: the map shows one step in ${frameStride}. estimates.csv has them all.`,
    frames.length > TRAIL_FRAMES && `The tracks reach back ${TRAIL_FRAMES * frameStride} steps.`,
  );
}

export class FieldMap {
  private readonly axes = html('div');
  private readonly links = svg('g', { class: 'drawing' });
  private readonly tracks = svg('g', { class: 'drawing' });
  private readonly layer: SVGElement;
  private readonly sensors: SensorMarks;
  private projection?: Projection;

  constructor(
    ids: readonly string[],
    chooseSensor: (sensor: number) => void,
    private readonly chooseTarget: (target: string) => void,
    private readonly rounds: RoundPlayer,
  ) {
    this.sensors = new SensorMarks(ids, chooseSensor);
    const label = { class: 'layer', role: 'group', 'aria-label': 'Map of the sensors and the track' };
    this.layer = svg('svg', label, this.links, this.sensors.group, this.tracks);
    byId('map').append(this.axes, this.layer);
  }

  draw(data: RunData): void {
    const size = { width: byId('map').clientWidth, height: TALLEST, padding: PADDING_PIXELS };
    const labels: [string, string] =
      (data.manifest.enu ?? data.manifest.globe) ? ['east (m)', 'north (m)'] : ['x (m)', 'y (m)'];
    const [axes, clip] = planView({ ...size, ...boxOf(fieldOf(data)), labels });
    this.axes.replaceChildren(axes);
    this.layer.style.clipPath = clip;
    this.projection = projectionOf(axes);
    drawLegend(data);
  }

  show(data: RunData, frame: MapFrame, sensor: number, chosen: string): void {
    const { projection } = this;
    if (!projection) return;
    const given = (frame.positions ?? data.manifest.sensors.map(({ position }) => position)).map(projection.pixel);
    const pixels = given.length <= MOST_UNSTACKED ? unstacked(given, projection) : given;
    this.links.replaceChildren(
      ...floorShapes(data, projection),
      ...linkShapes(data, frame, pixels),
      ...this.rounds.show(data, frame.step, pixels),
    );
    const suspect = ownOf(frame, chosen)?.disagreeing ?? [];
    this.sensors.show(pixels, { down: frame.down, suspect, named: namedIn(data) }, sensor, projection.frame);
    const shapes = targetShapes(data, frame, chosen, projection).map(([target, shape]) => {
      // On a live page the shape may be drawn anew before a click ends.
      if (target) shape.addEventListener('pointerdown', () => this.chooseTarget(target));
      return shape;
    });
    this.tracks.replaceChildren(...shapes, ...(chosen ? [] : estimateShapes(frame, sensor, chosen, projection)));
  }
}
