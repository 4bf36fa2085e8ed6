import { chmodSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { linkPairs } from '../../core/math/graph.js';
import { addVectors, type Vector } from '../../core/math/matrix.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { onThisMachine } from '../../machine.js';
import type { StepOutcome } from '../../runtime/driver.js';
import { LIMITS } from '../../scenario/limits.js';
import { scenarioText } from '../../scenario/load.js';
import { type Scenario, traceOf } from '../../scenario/plan/defaults.js';
import { readingFiles } from '../../scenario/recording-keys.js';
import type { Snapshot } from '../../sources/snapshot.js';
import type { LiveWorld } from '../../sources/world.js';
import { csvLine } from '../../text/csv.js';
import { VERSION } from '../../version.js';
import { addTraffic, noTraffic, roundsOf, type Traffic } from '../../wire/tally.js';
import { addDisagreements, disagreementsIn, tracedSumsIn } from '../score/disagreement.js';
import { SensorLoad } from '../score/load.js';
import { lostMetresOf } from '../score/precision.js';
import { byTarget, namesTargets } from '../score/targets.js';
import { zonesOf } from '../score/zones.js';
import { Appender } from './appender.js';
import { axesOf, covarianceCells, covarianceTitles } from './columns.js';
import { markLatest, newDatedFolder } from './dated-folders.js';
import { degreeCells, degreeTitles } from './degrees.js';
import { Judgement } from './judgement.js';
import { LinkLedger } from './link-ledger.js';
import { logNames } from './logs/names.js';
import { writeWhole } from './replace.js';
import { planOf, RUN_FILES, type RunManifest, type StepRecord } from './run-format.js';
import { FORMAT, makeFolder, toJson } from './stored.js';
import { unguarded } from './write-guard.js';

/** `links.csv` is written anew this often, for the live page and for a run that is killed, and at the end. */
const LINKS_MS = 2000;

/** Writes a run's folder as the run goes on. A step is on disk within 10 ms of its end. */
export class RunFolder {
  readonly path: string;
  private logs: string[];
  private readonly load = new SensorLoad();
  private readonly judgement: Judgement;
  private readonly files: Appender;
  private readonly links: LinkLedger;
  private linksWrittenAt = performance.now();
  private parents = '';
  private readonly startedAt = new Date().toISOString();

  /** Takes `out`, which must be new or empty, or else makes `runs/<time>`. */
  constructor(
    private world: LiveWorld,
    private readonly driver: RunManifest['driver'],
    out?: string,
    private readonly guard = unguarded,
  ) {
    this.path = out === undefined ? newDatedFolder('runs') : resolve(out);
    claim(this.path, isPrivate(world.scenario));
    this.files = new Appender(this.path, RUN_FILES.steps, guard);
    this.logs = logNames(world.ids);
    this.links = new LinkLedger();
    this.judgement = new Judgement(world);
    const { dimensions } = world.scenario;
    const titles = [
      ...axesOf(dimensions),
      ...covarianceTitles(dimensions),
      'time',
      ...degreeTitles({ enu: world.layout.globe }),
      ...(namesTargets(world) ? ['target'] : []),
      ...world.components.map(({ name }) => name),
    ];
    writeFileSync(
      join(this.path, RUN_FILES.scenario),
      scenarioText({ ...world.scenario, steps: world.steps <= LIMITS.steps ? world.steps : undefined }),
    );
    this.append(RUN_FILES.estimates, csvLine(['step', 'sensor', ...titles]));
    this.append(RUN_FILES.traffic, csvLine(['step', 'sensor', 'phase', ...Object.keys(noTraffic())]));
    this.append(RUN_FILES.consensus, csvLine(['step', 'phase', 'round', 'rms', 'worst', 'worstSensor']));
    this.files.flush();
    writeWhole(join(this.path, RUN_FILES.manifest), toJson(this.manifest()));
    if (out === undefined) markLatest(this.path);
  }

  /** Sensors have joined. They follow the others, so the steps so far only lack them. */
  grow(world: LiveWorld): void {
    [this.world, this.logs] = [world, logNames(world.ids)];
    this.judgement.grow(world);
    this.guard(() => writeWhole(join(this.path, RUN_FILES.manifest), toJson(this.manifest())));
  }

  /** A sensor's log file, or with no sensor the coordinator's, relative to the folder. */
  logFile(sensor?: number): string {
    return join(RUN_FILES.logs, sensor === undefined ? RUN_FILES.coordinatorLog : this.logs[sensor]);
  }

  append(file: string, text: string): void {
    this.files.append(file, text);
  }

  record(snapshot: Snapshot, { reports, ...events }: StepOutcome, milliseconds: number): StepRecord {
    const { components, ids, scenario } = this.world;
    const { step, observations } = snapshot;
    const targets = byTarget(this.world, snapshot, reports);
    const phases = new Map<string, Traffic>();
    const time = Number(snapshot.time.toFixed(6));
    let estimates = '';
    let ledger = '';
    for (const [k, report] of reports.entries()) {
      for (const { target, reports: own } of targets) {
        const position = own[k]?.position;
        if (!position) continue;
        const place = this.absolute(position.mean);
        estimates += csvLine([
          step,
          ids[k],
          ...place,
          ...covarianceCells(position.covariance),
          time,
          ...degreeCells({ enu: this.world.layout.globe }, place),
          ...(target ? [target] : []),
          ...components.map(({ place: at }) => own[k]?.state?.mean[at]),
        ]);
      }
      for (const row of report?.traffic ?? []) {
        const { phase, reals, linkReals, messages, bytes, delivered, packets, airSeconds } = row;
        ledger += csvLine([
          step,
          ids[k],
          phase,
          reals,
          linkReals,
          messages,
          bytes,
          delivered,
          packets,
          Number(airSeconds.toFixed(9)),
        ]);
        phases.set(row.phase, addTraffic(phases.get(row.phase) ?? noTraffic(), row));
      }
    }
    if (step > 0) for (const sums of [this.load, this.links]) sums.add(reports);
    if (performance.now() - this.linksWrittenAt > LINKS_MS) this.writeLinks();
    const disagreements = disagreementsIn(reports);
    const record: StepRecord = {
      step,
      milliseconds: Math.round(milliseconds * 1000) / 1000,
      traffic: Object.fromEntries(phases),
      rounds: roundsOf(reports),
      parents: this.newParents(reports),
      disagreement: addDisagreements({ sum: 0, count: 0 }, disagreements),
      traced: tracedSumsIn(reports),
      busiest: this.load.busiest,
      readingReals: observations.reduce((sum, { readings }) => sum + readings.length * (readings[0]?.length ?? 0), 0),
      positions: scenario.input.moving ? observations.map(({ position }) => this.absolute(position)) : undefined,
      ...events,
      ...this.judgement.of(snapshot, reports, targets),
    };
    this.append(RUN_FILES.estimates, estimates);
    this.append(RUN_FILES.traffic, ledger);
    for (const { phase, round, rms, worst, worstSensor } of disagreements)
      this.append(RUN_FILES.consensus, csvLine([step, phase, round, rms, worst, worst > 0 ? ids[worstSensor] : '']));
    const said = Object.entries(record).filter(([, value]) => !Array.isArray(value) || value.length > 0);
    this.append(RUN_FILES.steps, `${JSON.stringify(Object.fromEntries(said))}\n`);
    // Sensors log the next step at once, and a coordinator that is killed must not fall behind their logs.
    if (this.driver === 'sockets') this.files.flush();
    return record;
  }

  /** Gives the error of a write that failed, if one did. */
  close(): unknown {
    const failure = this.files.close();
    try {
      this.writeLinks();
    } catch (error) {
      return failure ?? error;
    }
    return failure;
  }

  private writeLinks(): void {
    this.linksWrittenAt = performance.now();
    this.guard(() => writeWhole(join(this.path, RUN_FILES.links), this.links.table(this.world.ids)));
  }

  private newParents(reports: StepOutcome['reports']): number[] | undefined {
    if (reports.every((report) => report?.parent === undefined)) return undefined;
    const [parents, before] = [reports.map((report) => report?.parent ?? -1), this.parents];
    this.parents = parents.join();
    return this.parents === before ? undefined : parents;
  }

  private absolute(position: Vector): number[] {
    return addVectors(position, this.world.layout.origin);
  }

  private manifest(): RunManifest {
    const { scenario, layout, steps, notes } = this.world;
    return {
      format: FORMAT,
      version: VERSION,
      startedAt: this.startedAt,
      driver: this.driver,
      filter: basename(scenario.filter.name),
      seed: scenario.seed,
      dimensions: scenario.dimensions,
      plannedSteps: planOf(steps),
      stepSeconds: scenario.recording?.step ?? 1,
      namesTargets: namesTargets(this.world) || undefined,
      radio: scenario.radio,
      lostMetres: lostMetresOf(this.world),
      enu: layout.globe,
      area: this.world.briefings[0].shared.area?.map((corner) => this.absolute(corner)),
      zones: zonesOf(this.world),
      sensors: layout.sensors.map(({ id, position, model, parameters }, k) => ({
        id,
        position: this.absolute(position),
        log: this.logs[k],
        model,
        parameters: Object.keys(parameters).length > 0 ? parameters : undefined,
      })),
      scales: this.world.briefings.map(({ self: { learned, model, parameters } }) => ({
        unit: MEASUREMENTS[model]?.unit ?? '',
        sigma: learned.includes('sigma') || !MEASUREMENTS[model] ? undefined : parameters.sigma,
      })),
      links: linkPairs(layout.firstLinks),
      linkRange: scenario.network.relink ? scenario.network.range : undefined,
      trace: traceOf(scenario),
      notes: [...notes],
    };
  }
}

/** A run's folder holds the readings and where they put the target, so others may read it only if they may read those. */
function isPrivate({ input, recording }: Scenario): boolean {
  return (
    input.kind === 'stream' || readingFiles(recording).some((file) => !(statSync(onThisMachine(file)).mode & 0o044))
  );
}

/** Making `logs` is the atomic step: of two runs aimed at one folder, only one gets it. */
function claim(folder: string, isPrivate: boolean): void {
  makeFolder(folder);
  const taken = new InputError(`${folder} is not empty, and a run never overwrites: name a new folder`);
  if (readdirSync(folder).length > 0) throw taken;
  try {
    if (isPrivate) chmodSync(folder, 0o700);
    mkdirSync(join(folder, RUN_FILES.logs));
  } catch (error) {
    throw codeOf(error) === 'EEXIST' ? taken : new InputError(`cannot write in ${folder}: ${messageOf(error)}`);
  }
}
