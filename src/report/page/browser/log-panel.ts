import { count, counted, metres } from '../../../text/numbers.js';
import type { LogEntry, MapFrame, RunData } from '../page-format.js';
import { byId, choose, html, say } from './dom.js';
import { ownOf } from './frames.js';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const WARNING = 40;
const MOST_LINES = 200;

function lineOf([, step, level, message, details]: LogEntry): HTMLElement {
  return html(
    'li',
    {},
    html('span', { class: 'muted' }, `[${step}] `),
    html('span', { class: level >= WARNING ? 'trouble' : 'muted' }, `${LEVELS[level / 10 - 1] ?? level} `),
    html('b', {}, message),
    ` ${details}`,
  );
}

function stateOf({ manifest }: RunData, frame: MapFrame, sensor: number, target: string): string {
  const { down, estimates } = frame;
  const { truth, doubted } = ownOf(frame, target) ?? {};
  if (sensor === manifest.sensors.length) return 'The coordinator hands out the readings and keeps the ledger.';
  const { id } = manifest.sensors[sensor];
  const estimate = estimates[sensor];
  if (down.includes(sensor)) return `${id} is down at this step.`;
  if (manifest.namesTargets) return `The estimates of ${id} are in its log.`;
  if (!estimate) return `${id} has no estimate at this step.`;
  const [x, y] = estimate;
  const above = manifest.dimensions === 3 ? ', seen from above' : '';
  const off = truth ? `, ${metres(Math.hypot(x - truth[0], y - truth[1]))} from the truth${above}` : '';
  const place = `(${x.toFixed(2)}, ${y.toFixed(2)})${off}`;
  return doubted ? `This step is not trusted, and ${id} only guesses ${place}.` : `${id} puts the target at ${place}.`;
}

/** One sensor's log at the step on show. */
export class LogPanel {
  private readonly sensor = byId<HTMLSelectElement>('sensor');
  private readonly level = byId<HTMLSelectElement>('level');
  private readonly earlier = byId<HTMLInputElement>('earlier');

  constructor(private readonly ids: readonly string[]) {
    // No sensor's id is empty.
    this.sensor.append(...[...ids, ''].map((id) => html('option', { value: id }, id || '(coordinator)')));
  }

  get chosen(): number {
    return this.sensor.selectedIndex;
  }

  choose(sensor: number): void {
    choose(this.sensor, this.ids[sensor]);
  }

  show(data: RunData, frame: MapFrame, target: string): void {
    const { frames, log, omittedLines } = data;
    const { chosen } = this;
    const index = frames.indexOf(frame);
    // Warnings of steps that the map skips show at the next step that it has, and all that is left at the last.
    const after = this.earlier.checked ? -1 : (frames[index - 1]?.step ?? -1);
    const until = index === frames.length - 1 ? Number.POSITIVE_INFINITY : frame.step;
    const least = Number(this.level.value);
    const lines = log.filter(([k, step, level]) => k === chosen && step > after && step <= until && level >= least);
    const none = html('li', { class: 'muted' }, `No line${least > 0 ? ' at this level' : ''} for this step.`);
    const list = byId('log');
    list.replaceChildren(...(lines.length > 0 ? lines.slice(-MOST_LINES).map(lineOf) : [none]));
    if (this.earlier.checked) list.parentElement?.scrollTo(0, list.scrollHeight);
    say('sensor-state', stateOf(data, frame, chosen, target));
    say(
      'log-note',
      lines.length > MOST_LINES && `The last ${MOST_LINES} of ${count(lines.length)} lines.`,
      omittedLines[chosen] > 0 &&
        `Thinned: this page leaves out ${counted(omittedLines[chosen], 'line')} of this log. lcdpf logs shows them all.`,
    );
  }
}
