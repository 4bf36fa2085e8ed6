import type { RunData } from '../page-format.js';
import { onControl, readAddress, writeAddress } from './address.js';
import { drawAudit, drawVerdict } from './audit.js';
import { CloseUp } from './close-up.js';
import { byId } from './dom.js';
import { drawDisagreement, drawError, drawHeight, drawSureness } from './error-charts.js';
import { LogPanel } from './log-panel.js';
import { FieldMap } from './map.js';
import { showNow } from './now.js';
import { drawOverview } from './overview.js';
import { Player } from './player.js';
import { RoundPlayer } from './round-player.js';
import { RoundsChart } from './rounds-chart.js';
import { StepChart } from './step-chart.js';
import { TargetList } from './targets.js';
import { drawTraffic } from './traffic.js';
import { drawZones } from './zones.js';

/** On a live page the charts wait this many times as long as they took to draw, so that the map stays prompt. */
const CHART_PAUSE_FACTOR = 10;

/** The whole page. Its parts `draw` when the data or the width changes, and `show` when the step or sensor does. */
export class RunView {
  private readonly closeUp = new CloseUp();
  private readonly charts = ['error', 'sureness', 'height', 'disagreement', 'traffic-by-step'].map(
    (id) => new StepChart(id, (step) => this.player.seek(step)),
  );
  private readonly rounds = new RoundsChart();
  private readonly targets = new TargetList();
  private readonly player: Player;
  private readonly map: FieldMap;
  private readonly log: LogPanel;
  private stalledSeconds?: number;
  private chartsDueAt = 0;

  constructor(private data: RunData) {
    const ids = data.manifest.sensors.map(({ id }) => id);
    this.player = new Player(
      data,
      () => this.show(),
      (hasJumped) => writeAddress(this.player.step, hasJumped),
    );
    this.log = new LogPanel(ids);
    this.map = new FieldMap(
      ids,
      (sensor) => this.log.choose(sensor),
      (target) => this.targets.choose(target),
      new RoundPlayer(
        (step) => this.player.seek(step),
        () => this.show(),
      ),
    );
    onControl((id) => {
      writeAddress(this.player.step, true);
      if (id === 'target' || id === 'unit') this.draw(this.data);
      else this.show();
    });
    const restore = (): void => {
      this.player.step = readAddress();
      this.draw(this.data);
    };
    window.addEventListener('hashchange', restore);
    const main = byId('main');
    main.hidden = false;
    restore();
    let width = main.clientWidth;
    window.addEventListener('resize', () => {
      if (main.clientWidth !== width) this.draw(this.data);
      width = main.clientWidth;
    });
  }

  draw(data: RunData, chartsMayWait = false): void {
    this.data = data;
    this.targets.draw(data);
    const target = this.targets.chosen;
    drawOverview(data);
    drawVerdict(data);
    drawZones(data, target);
    this.map.draw(data);
    this.rounds.draw(data);
    this.closeUp.draw(data, target);
    const started = performance.now();
    if (!chartsMayWait || started > this.chartsDueAt) {
      const [error, sureness, height, disagreement, traffic] = this.charts;
      drawAudit(data, target);
      drawError(error, data, target);
      drawSureness(sureness, data, target);
      drawHeight(height, data, target);
      drawDisagreement(disagreement, data);
      drawTraffic(traffic, data, target);
      this.chartsDueAt = started + CHART_PAUSE_FACTOR * (performance.now() - started);
    }
    this.player.load(data);
    this.player.drawTrust(target);
  }

  /** With the age of a live run's newest step, if the next is overdue. */
  setStalled(seconds: number | undefined): void {
    this.stalledSeconds = seconds;
    this.showNow();
  }

  private showNow(): void {
    const { frame, step } = this.player;
    const stalledSeconds = step === undefined ? this.stalledSeconds : undefined;
    byId('main').classList.toggle('stalled', stalledSeconds !== undefined);
    showNow(this.data, frame, this.targets.chosen, stalledSeconds);
    this.targets.show(this.data, frame, stalledSeconds !== undefined);
  }

  private show(): void {
    const { data, log, targets } = this;
    const { frame } = this.player;
    this.showNow();
    this.map.show(data, frame, log.chosen, targets.chosen);
    this.closeUp.show(data, frame, log.chosen, targets.chosen);
    log.show(data, frame, targets.chosen);
    this.rounds.show(data, frame.step);
    for (const chart of this.charts) chart.show(frame.step);
  }
}
