import type { Plot } from '@observablehq/plot';
import { metres, NO_VALUE } from '../../../text/numbers.js';
import type { MapFrame, Place, RunData } from '../page-format.js';
import { byId, html, say, svg, table } from './dom.js';
import { ownOf, shownPlace } from './frames.js';
import { planView } from './plan-view.js';
import { estimateShapes, estimatesOf, projectionOf } from './shapes.js';

const HEIGHT = 250;
const LEAST_REACH_METRES = 0.01;
/** The usual scale holds this share of the steps. It would be hard to follow if it changed with each. */
const STEADY_SHARE = 0.7;
const ZOOM = 1.5;

function centreOf(frame: MapFrame, target: string): Place | undefined {
  return ownOf(frame, target)?.truth ?? shownPlace(frame, target);
}

/** How far from the centre the ellipses reach, along either axis. */
function reachOf(frame: MapFrame, target: string): number {
  const [cx, cy] = centreOf(frame, target) ?? [0, 0];
  return estimatesOf(frame, target).reduce(
    (most, [x, y, major]) => Math.max(most, Math.abs(x - cx) + major, Math.abs(y - cy) + major),
    LEAST_REACH_METRES,
  );
}

/** What each sensor read of one tag. A lone target's readings are plain to see in the logs. */
function showReadings({ manifest, log }: RunData, frame: MapFrame, target: string): void {
  const rows = log.flatMap(([sensor, step, , , , readings]) => {
    const values = step === frame.step && readings?.find(([name]) => name === target)?.[1];
    if (!values) return [];
    return [[manifest.sensors[sensor].id, values, String(ownOf(frame, target)?.residuals?.[sensor] ?? NO_VALUE)]];
  });
  byId('readings').replaceChildren(
    rows.length > 0 ? table(['Sensor', `Read of ${target}`, 'Residual, in sigmas'], rows) : '',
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

  draw({ frames }: RunData, target: string): void {
    const reaches = frames.flatMap((frame) =>
      frame.step > 0 && estimatesOf(frame, target).length > 0 ? reachOf(frame, target) : [],
    );
    this.usualReach = reaches.sort((a, b) => a - b)[Math.floor(STEADY_SHARE * reaches.length)] ?? 1;
    this.width = byId('close-up').clientWidth;
    this.drawn = undefined;
  }

  show(data: RunData, frame: MapFrame, sensor: number, target: string): void {
    const own = ownOf(frame, target);
    showReadings(data, frame, target);
    const zooms = Math.ceil(Math.log(reachOf(frame, target) / this.usualReach) / Math.log(ZOOM));
    const reach = this.usualReach * ZOOM ** Math.max(0, zooms);
    if (this.drawn?.reach !== reach) {
      const size = { width: this.width, height: HEIGHT };
      const labels: [string, string] = ['x offset (m)', 'y offset (m)'];
      const [plot, clip] = planView({ ...size, centre: [0, 0], reach: [reach, reach], labels });
      this.axes.replaceChildren(plot);
      this.layer.style.clipPath = clip;
      this.drawn = { reach, plot };
    }
    this.layer.replaceChildren(
      ...estimateShapes(frame, sensor, target, projectionOf(this.drawn.plot, centreOf(frame, target))),
    );
    if (estimatesOf(frame, target).length === 0) say('close-up-note', 'There is no estimate to show at this step.');
    else {
      say(
        'close-up-note',
        `${target ? `The estimate of ${target} and its 95% ellipse` : 'Estimates and 95% ellipses'}${own?.truth ? ' around the truth (+)' : ''}.`,
        Boolean(frame.estimates[sensor]) && `Orange is ${data.manifest.sensors[sensor].id}.`,
        own?.error !== undefined && `Error ${metres(own.error)}.`,
      );
    }
  }
}
