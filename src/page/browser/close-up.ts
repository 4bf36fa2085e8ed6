import type { Plot } from '@observablehq/plot';
import { metres } from '../../text/numbers.js';
import type { MapFrame, Place, RunData } from '../page-format.js';
import { byId, html, say, svg } from './dom.js';
import { planView } from './plan-view.js';
import { estimateShapes, estimatesOf, meanEstimate, projectionOf } from './shapes.js';

const HEIGHT = 250;
const LEAST_REACH_METRES = 0.01;
/** The usual scale holds this share of the steps. It would be hard to follow if it changed with each. */
const STEADY_SHARE = 0.7;
const ZOOM = 1.5;

function centreOf(frame: MapFrame): Place | undefined {
  return frame.truth ?? meanEstimate(frame);
}

/** How far from the centre the ellipses reach, along either axis. */
function reachOf(frame: MapFrame): number {
  const [cx, cy] = centreOf(frame) ?? [0, 0];
  return estimatesOf(frame).reduce(
    (most, [x, y, major]) => Math.max(most, Math.abs(x - cx) + major, Math.abs(y - cy) + major),
    LEAST_REACH_METRES,
  );
}

/** The estimates around the target, whose ellipses are too small to see on the map. */
export class CloseUp {
  private readonly axes = html('div');
  private readonly layer = svg('svg', { class: 'layer', role: 'img', 'aria-label': 'The estimates, close up' });
  private usualReach = 1;
  private width = 0;
  private drawn?: { reach: number; plot: Plot };

  constructor() {
    byId('close-up').append(this.axes, this.layer);
  }

  draw({ frames }: RunData): void {
    const reaches = frames.slice(1).map(reachOf);
    this.usualReach = reaches.sort((a, b) => a - b)[Math.floor(STEADY_SHARE * reaches.length)] ?? 1;
    this.width = byId('close-up').clientWidth;
    this.drawn = undefined;
  }

  show({ manifest }: RunData, frame: MapFrame, sensor: number): void {
    const zooms = Math.ceil(Math.log(reachOf(frame) / this.usualReach) / Math.log(ZOOM));
    const reach = this.usualReach * ZOOM ** Math.max(0, zooms);
    if (this.drawn?.reach !== reach) {
      const size = { width: this.width, height: HEIGHT };
      const labels: [string, string] = ['x offset (m)', 'y offset (m)'];
      const [plot, clip] = planView({ ...size, centre: [0, 0], reach: [reach, reach], labels });
      this.axes.replaceChildren(plot);
      this.layer.style.clipPath = clip;
      this.drawn = { reach, plot };
    }
    this.layer.replaceChildren(...estimateShapes(frame, sensor, projectionOf(this.drawn.plot, centreOf(frame))));
    if (estimatesOf(frame).length === 0) say('close-up-note', 'No sensor has an estimate at this step.');
    else {
      say(
        'close-up-note',
        `Estimates and 95% ellipses around ${frame.truth ? 'the truth (+)' : 'their mean'}.`,
        Boolean(frame.estimates[sensor]) && `Orange is ${manifest.sensors[sensor].id}.`,
        frame.error !== null && `Error ${metres(frame.error)}.`,
      );
    }
  }
}
