import type { MapFrame, Place, RunData } from '../page-format.js';
import { byId, html, say, svg } from './dom.js';
import { linkShapes, linkUnit } from './link-shapes.js';
import { planView } from './plan-view.js';
import { SensorMarks } from './sensor-marks.js';
import { estimateShapes, meanEstimate, type Projection, path, projectionOf, TRAIL_FRAMES, trail } from './shapes.js';
import { drawTargets, targetShapes } from './targets.js';

const TALLEST = 500;
/** Room for the name of a sensor at the edge. */
const PADDING_PIXELS = 28;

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
function fieldOf({ manifest, frames }: RunData, estimated: ReadonlyArray<Place | undefined>): Place[] {
  const known = [
    ...manifest.sensors.map(({ position: [x, y] }): Place => [x, y]),
    ...(manifest.area ?? []).map(([x, y]): Place => [x, y]),
    ...frames.flatMap(({ truth, positions = [] }) => (truth ? [truth, ...positions] : positions)),
  ];
  const { centre, reach } = boxOf(known);
  const farthest = (frames.some(({ truth }) => truth) ? 1.5 : 5) * Math.hypot(...reach);
  const near = (place: Place): boolean => Math.hypot(place[0] - centre[0], place[1] - centre[1]) < farthest;
  return [...known, ...estimated.filter((place) => place !== undefined).filter(near)];
}

export class FieldMap {
  private readonly axes = html('div');
  private readonly links = svg('g', { class: 'drawing' });
  private readonly tracks = svg('g', { class: 'drawing' });
  private readonly layer: SVGElement;
  private readonly sensors: SensorMarks;
  private projection?: Projection;
  private estimated: Array<Place | undefined> = [];

  constructor(ids: readonly string[], choose: (sensor: number) => void) {
    this.sensors = new SensorMarks(ids, choose);
    const label = { class: 'layer', role: 'group', 'aria-label': 'Map of the sensors and the track' };
    this.layer = svg('svg', label, this.links, this.sensors.group, this.tracks);
    byId('map').append(this.axes, this.layer);
  }

  draw(data: RunData): void {
    const { frames, frameStride, manifest } = data;
    this.estimated = frames.map(meanEstimate);
    const size = { width: byId('map').clientWidth, height: TALLEST, padding: PADDING_PIXELS };
    const [axes, clip] = planView({
      ...size,
      ...boxOf(
        fieldOf(data, [
          ...this.estimated,
          ...frames.flatMap(({ targets }) =>
            targets.map(({ estimate }): Place | undefined => estimate && [estimate[0], estimate[1]]),
          ),
        ]),
      ),
      labels: ['x (m)', 'y (m)'],
    });
    this.axes.replaceChildren(axes);
    this.layer.style.clipPath = clip;
    this.projection = projectionOf(axes);
    drawTargets(data);
    byId('key-estimate').hidden = manifest.namesTargets === true;
    byId('key-truth').hidden = !frames.some(({ truth, targets }) => truth || targets?.some((each) => each.truth));
    byId('key-smoothed').hidden = !data.smoothed || manifest.namesTargets === true;
    byId('key-area').hidden = !manifest.area;
    byId('key-tree').hidden = !frames.some(({ parents }) => parents);
    byId('key-down').hidden = !frames.some(({ down }) => down.length > 0);
    byId('key-cut').hidden = !frames.some(({ cutLinks }) => cutLinks);
    say(
      'map-note',
      data.links.length > 0 && `A link's width is its ${linkUnit()} over the run.`,
      manifest.dimensions === 3 && 'Seen from above; errors include the height.',
      frameStride > 1 && `Thinned: the map shows one step in ${frameStride}. estimates.csv has them all.`,
      frames.length > TRAIL_FRAMES + 1 && `The tracks reach back ${TRAIL_FRAMES * frameStride} steps.`,
    );
  }

  show(data: RunData, frame: MapFrame, sensor: number): void {
    const { manifest, frames, smoothed = [] } = data;
    const { projection } = this;
    if (!projection) return;
    const places = frame.positions ?? manifest.sensors.map(({ position: [x, y] }): Place => [x, y]);
    const pixels = places.map(projection.pixel);
    const corners = (manifest.area ?? []).map(
      ([x, y], i, { length }) => `${i > 0 ? 'L' : 'M'}${projection.pixel([x, y])}${i === length - 1 ? 'Z' : ''}`,
    );
    this.links.replaceChildren(path('area', corners), ...linkShapes(data, frame, pixels));
    this.sensors.show(pixels, frame.down, sensor);
    const index = frames.indexOf(frame);
    const truths = frames.map(({ truth }) => truth);
    this.tracks.replaceChildren(
      path('estimated-track', trail(this.estimated, projection, index)),
      path(
        'smoothed-track',
        trail(
          smoothed.filter(([target, step]) => !target && step <= frame.step).map(([, , place]) => place),
          projection,
        ),
      ),
      ...targetShapes(data, frame, projection),
      path('true-track', trail(truths, projection, index)),
      ...estimateShapes(frame, sensor, projection),
    );
  }
}
