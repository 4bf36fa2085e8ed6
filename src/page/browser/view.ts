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
import { drawTraffic } from './traffic.js';

/** The whole page. Its parts `draw` when the data or the width changes, and `show` when the step or sensor does. */
export class RunView {
  private readonly closeUp = new CloseUp();
  private readonly error = this.chart('error');
  private readonly disagreement = this.chart('disagreement');
  private readonly traffic = this.chart('traffic-by-step');
  private readonly player: Player;
  private readonly map: FieldMap;
  private readonly log: LogPanel;

  constructor(private data: RunData) {
    const ids = data.manifest.sensors.map(({ id }) => id);
    this.player = new Player(data, () => this.show());
    this.log = new LogPanel(ids, () => this.show());
    this.map = new FieldMap(ids, (sensor) => {
      this.log.choose(sensor);
      this.show();
      // On a phone the log is far below the map.
      byId('log').parentElement?.scrollIntoView({ block: 'nearest' });
    });
    byId('unit').addEventListener('change', () => this.draw(this.data));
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
    drawOverview(data);
    drawAudit(data);
    this.map.draw(data);
    if (!data.manifest.namesTargets) this.closeUp.draw(data);
    drawError(this.error, data);
    drawDisagreement(this.disagreement, data);
    drawTraffic(this.traffic, data);
    this.player.load(data);
  }

  private show(): void {
    const { data, player, log } = this;
    this.map.show(data, player.frame, log.chosen, '');
    if (!data.manifest.namesTargets) this.closeUp.show(data, player.frame, log.chosen);
    log.show(data, player.frame);
    for (const chart of [this.error, this.disagreement, this.traffic]) chart.show(player.frame.step);
  }

  private chart(id: string): StepChart {
    return new StepChart(id, (step) => this.player.seek(step));
  }
}
