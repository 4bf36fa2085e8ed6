import { linkPairs } from '../src/core/math/graph.js';
import { RunError } from '../src/errors.js';
import type { Driver, Failure, StepOutcome } from '../src/runtime/driver.js';
import { checkPhaseOrder } from '../src/runtime/phase-order.js';
import { traceOf } from '../src/scenario/plan/defaults.js';
import { withLinks } from '../src/scenario/plan/links.js';
import type { Plan } from '../src/scenario/plan/plan.js';
import type { Snapshot } from '../src/sources/snapshot.js';
import { within } from '../src/wire/faults.js';
import type { RemoteSensor } from './remote-sensor.js';
import type { Roster } from './roster.js';

const NAMES_SHOWN = 10;

/** Drives one process for each sensor. It gives each its own reading and holds the barrier, and relays nothing. */
export class SocketDriver implements Driver {
  /** By sensor: the connection that is taking part in the run. */
  private readonly members: Array<RemoteSensor | undefined>;
  private readonly everyone: number[];
  /** Sensors that failed in the last step, and whose neighbours may still be trying to dial them. */
  private departed: number[] = [];

  constructor(
    private readonly world: Plan,
    private readonly roster: Roster,
  ) {
    this.members = world.ids.map(() => undefined);
    this.everyone = [...world.ids.keys()];
  }

  async start(): Promise<void> {
    await this.roster.open();
    const absent = await this.roster.summon(this.everyone);
    if (absent.length > 0)
      throw new RunError(`${this.names(absent)} did not connect within ${this.roster.options.waitMs / 1000} s`);
    await this.enlist(this.everyone, 0);
    const [unlinked] = await this.relink(this.everyone);
    this.requireEveryone();
    if (unlinked) throw new RunError(`${this.names(unlinked)} are neighbours, but could not connect to each other`);
  }

  async step({ step, observations: given }: Snapshot): Promise<StepOutcome> {
    const { ids, faults, scenario } = this.world;
    const observations = withLinks(scenario, given);
    const changes = step > 0 ? await this.changeMembers(step) : { failed: [], restarted: [], notices: [] };
    const answers = await Promise.all(
      this.members.map((member, k) => member?.ask({ type: 'step', step, observation: observations[k] })),
    );
    if (step === 0) this.requireEveryone();

    this.departed = this.everyone.filter((k) => this.members[k] && !answers[k]);
    for (const k of this.departed) {
      changes.failed.push({ sensor: ids[k], step, cause: this.members[k]?.gone ?? 'closed' });
      this.members[k] = undefined;
    }
    if (this.departed.length > 0 && this.everyone.every((k) => !answers[k] && !within(faults[k].crashes, step))) {
      throw new RunError(`every sensor has failed, the last in step ${step}`);
    }
    const reports = answers.map((answer) => answer?.report);
    checkPhaseOrder(this.world, step, reports);
    const control = { ...this.roster.traffic };
    Object.assign(this.roster.traffic, { messages: 0, bytes: 0 });
    return {
      ...changes,
      reports,
      socketBytes: answers.reduce((sum, answer) => sum + (answer?.socketBytes ?? 0), 0),
      cutLinks: this.pairs(answers).filter((pair) => pair.every((k) => answers[k])),
      control,
    };
  }

  stop(): Promise<void> {
    return this.roster.close();
  }

  /** Between two steps: planned crashes happen, and sensors that have started again are let back in. */
  private async changeMembers(step: number): Promise<{ failed: Failure[]; restarted: string[]; notices: string[] }> {
    const { ids, faults } = this.world;
    const { roster, members } = this;
    const crashing = this.everyone.filter((k) => members[k] && within(faults[k].crashes, step));
    await Promise.all(
      crashing.map(async (k) => {
        await members[k]?.ask({ type: 'crash' });
        members[k]?.drop('closed', 'it crashed, as planned');
        members[k] = undefined;
      }),
    );

    const due = this.everyone.filter((k) => faults[k].crashes.some(({ until }) => until === step));
    const late = due.length > 0 ? await roster.summon(due) : [];
    const back = this.everyone.filter((k) => !members[k] && roster.isReady(k) && !within(faults[k].crashes, step));
    await this.enlist(back, step);

    const changed = [...this.departed, ...crashing, ...back];
    await this.relink([...new Set([...back, ...changed.flatMap((k) => this.world.layout.links[k])])]);
    return {
      failed: crashing.map((k) => ({ sensor: ids[k], step, cause: 'planned' })),
      restarted: back.map((k) => ids[k]),
      notices:
        late.length > 0 ? [`${this.names(late)} should have restarted at step ${step}, but did not connect`] : [],
    };
  }

  private async enlist(sensors: readonly number[], step: number): Promise<void> {
    const { scenario, briefings, faults, ids } = this.world;
    const timeoutMs = scenario.wire.timeout * 1000;
    const assign = async (k: number): Promise<void> => {
      this.members[k] = this.roster.remotes[k];
      await this.members[k]?.ask({
        type: 'assign',
        briefing: briefings[k],
        neighbours: briefings[k].neighbours.map((other, n) => ({ id: ids[other], plan: faults[k].links[n] })),
        step,
        timeoutMs,
        delayMs: scenario.faults.delay * 1000,
        logLevel: scenario.log.level,
        trace: traceOf(scenario),
        shipLogs: !this.roster.options.launches,
      });
    };
    await Promise.all(sensors.map(assign));
    for (const k of sensors) this.members[k]?.setTimeout(timeoutMs);
  }

  /** Tells these sensors their neighbours' addresses. Ends with the pairs that could not connect. */
  private async relink(sensors: readonly number[]): Promise<Array<[number, number]>> {
    const { members } = this;
    const answers: Array<{ unlinked: number[] } | undefined> = [];
    const link = async (k: number): Promise<void> => {
      const urls = this.world.layout.links[k].map((other) =>
        members[other]?.gone ? null : (members[other]?.url ?? null),
      );
      answers[k] = await members[k]?.ask({ type: 'link', urls });
    };
    await Promise.all(sensors.map(link));
    return this.pairs(answers);
  }

  private pairs(answers: ReadonlyArray<{ unlinked: number[] } | undefined>): Array<[number, number]> {
    const { links } = this.world.layout;
    const says = (a: number, b: number): boolean =>
      answers[a]?.unlinked.some((place) => links[a][place] === b) ?? false;
    if (!answers.some((answer) => answer?.unlinked.length)) return [];
    return linkPairs(links, (a, b) => says(a, b) || says(b, a));
  }

  private requireEveryone(): void {
    const gone = this.everyone.filter((k) => this.members[k]?.gone);
    if (gone.length > 0) throw new RunError(`${this.names(gone)} failed during set-up, before step 1`);
  }

  private names(sensors: readonly number[]): string {
    const shown = sensors.slice(0, NAMES_SHOWN).map((k) => this.world.ids[k]);
    return shown.join(', ') + (sensors.length > NAMES_SHOWN ? ` and ${sensors.length - NAMES_SHOWN} more` : '');
  }
}
