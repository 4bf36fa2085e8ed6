import type { RunData } from '../page-format.js';
import { drawAudit } from './audit.js';
import { CloseUp } from './close-up.js';
import { byId } from './dom.js';
import { drawDisagreement, drawError } from './error-charts.js';
import { LogPanel } from './log-panel.js';
import { FieldMap } from './map.js';
import { drawOverview } from './overview.js';
import { Player } from './player.js';
import { StepChart } from './step-chart.js';
import { TargetList } from './targets.js';
import { drawTraffic } from './traffic.js';

/** The whole page. Its parts `draw` when the data or the width changes, and `show` when the step or sensor does. */
export class RunView {
  private readonly closeUp = new CloseUp();
  private readonly error = this.chart('error');
  private readonly targets = new TargetList();
  private readonly disagreement = this.chart('disagreement');
  private readonly traffic = this.chart('traffic-by-step');
  private readonly player: Player;
  private readonly map: FieldMap;
  private readonly log: LogPanel;

  constructor(private data: RunData) {
    const ids = data.manifest.sensors.map(({ id }) => id);
    this.player = new Player(data, () => this.show());
    this.log = new LogPanel(ids, () => this.show());
    this.map = new FieldMap(
      ids,
      (sensor) => {
        this.log.choose(sensor);
        this.show();
        // On a phone the log is far below the map.
        byId('log').parentElement?.scrollIntoView({ block: 'nearest' });
      },
      (target) => this.targets.choose(target),
    );
    for (const id of ['target', 'unit']) byId(id).addEventListener('change', () => this.draw(this.data));
    const main = byId('main');
    main.hidden = false;
    this.draw(data);
    let width = main.clientWidth;
    window.addEventListener('resize', () => {
      if (main.clientWidth !== width) this.draw(this.data);
      width = main.clientWidth;
    });
  }

  draw(data: RunData): void {
    this.data = data;
    this.targets.draw(data);
    const target = this.targets.chosen;
    drawOverview(data);
    drawAudit(data, target);
    this.map.draw(data);
    this.closeUp.draw(data, target);
    drawError(this.error, data, target);
    drawDisagreement(this.disagreement, data);
    drawTraffic(this.traffic, data);
    this.player.load(data);
  }

  private show(): void {
    const { data, log, targets } = this;
    const { frame } = this.player;
    this.map.show(data, frame, log.chosen, targets.chosen);
    this.closeUp.show(data, frame, log.chosen, targets.chosen);
    log.show(data, frame, targets.chosen);
    for (const chart of [this.error, this.disagreement, this.traffic]) chart.show(frame.step);
  }

  private chart(id: string): StepChart {
    return new StepChart(id, (step) => this.player.seek(step));
  }
}
