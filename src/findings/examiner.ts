// Turns the sensors' audits into findings. Nothing that it works out goes back to a sensor.

import type { Finding, Verdict } from '../finding.js';
import { type Gaussian, marginal } from '../math/gaussian.js';
import { dot } from '../math/matrix.js';
import type { SharedSettings } from '../peer/briefing.js';
import type { Answer } from '../score/smoother.js';
import type { TargetReport } from '../wire/report.js';
import type { Deployment, Moment, World } from '../world/world.js';
import { Dossier } from './dossier.js';
import { hasTwin, mirrorMessage } from './mirror.js';
import { degreesFinding, type Evidence, explain, sigmaFinding, symptomOf } from './misfit.js';
import { isNamed, placeholderFindings, sensorFindings } from './sensors.js';
import { TruthCheck } from './truth.js';

/** A sensor has a say for this many steps after a reading, so that sensors may take turns. */
const HEARD_STEPS = 20;
/** From the field's centre, in lengths of its diagonal. A track out here is nonsense, or at best a guess. */
const STRAY_DIAGONALS = 1.5;
/** A run is not trusted if more than this share of its steps with readings were in doubt, and more than a few. */
const DOUBTED_SHARE = 0.05;
const FEW_STEPS = 8;
/** What a jump of the track counts for among the steps in doubt. */
const JUMP_STEPS = 3;
/** Nor is a run trusted in which over a third of the sensors disagree by turns, in this share of all their steps. */
const TURNS_SHARE = 0.08;
/** Past this share of the sensors, a wrong track is likelier than so many faults. */
const MOST_DISSENT = 0.34;
/** Past this share the track is too often wrong to blame any one sensor. */
const HOPELESS_SHARE = 0.3;
/** Sensors in a line see a target near it without a twin, so it takes only this share of the steps. */
const MIRRORED_SHARE = 0.1;
/** What takes medians over all sensors is worked out only this often. */
const REVIEW_STEPS = 10;

export class Examiner {
  readonly dossiers: Dossier[];
  private readonly shared: SharedSettings;
  private readonly truth: TruthCheck;
  /** Steps with a reading, and those of them in which the sensors did not agree, the track strayed or it had a twin. */
  readonly steps = { all: 0, disputed: 0, strayed: 0, mirrored: 0 };
  private firstDoubted = 0;
  private readonly isAssumed: boolean;
  private misfits = false;

  constructor(
    deployment: Deployment,
    /** Nothing for a simulated target, whose readings are known to fit their model. */
    private readonly recorded?: World['recorded'],
  ) {
    this.shared = deployment.briefings[0].shared;
    this.isAssumed = deployment.scenario.assumesModel ?? false;
    this.dossiers = deployment.briefings.map(({ self }) => new Dossier(self));
    this.truth = new TruthCheck(this.shared.motion.stepSeconds);
  }

  /** Takes one step, and tells whether its answer can be trusted. */
  see(
    { step, observations, truth }: Moment,
    reports: ReadonlyArray<TargetReport | undefined>,
    answer?: Answer,
  ): boolean {
    const { dossiers, shared, steps } = this;
    for (const [k, dossier] of dossiers.entries()) dossier.read(observations[k]);
    // Where each sensor audits all, one's word is enough.
    const everyone = reports.find((report) => (report?.audits?.length ?? 0) > 1);
    for (const report of everyone ? [everyone] : reports) {
      for (const audit of report?.audits ?? []) dossiers[audit.sensor]?.hear(audit, step);
    }
    if (!answer) return false;
    if (step % REVIEW_STEPS === 0) this.misfits = this.hasMisfit();

    const { mean, covariance } = marginal(answer.state, shared.dimensions / shared.sources);
    const position: Gaussian = { mean, covariance: answer.reported ?? covariance };
    const heard = dossiers.filter(({ lastStep }) => lastStep > 0 && step - lastStep < HEARD_STEPS);
    const dissenting = heard.filter(({ audit }) => audit?.disagrees).length;
    // Any few sensors agree with some track, so those that agree must outnumber the rest by the position's axes.
    const disputed =
      dissenting > 0 && (heard.length - 2 * dissenting < shared.dimensions || dissenting > MOST_DISSENT * heard.length);
    const strayed = dot(mean, mean) > (STRAY_DIAGONALS * shared.learning.fieldMetres) ** 2;
    const mirrored = shared.sources === 1 && hasTwin(position, heard, shared);
    if (!disputed && !strayed) for (const dossier of heard) dossier.noteDissent(step);
    if (truth && !disputed && !strayed) this.truth.add(step, truth, position);
    // The track before a jump was wrong for some time, though the sensors had not yet said so.
    if (reports.some((report) => report?.jumped)) {
      steps.disputed += JUMP_STEPS;
    }
    if (observations.some(({ readings }) => readings.length > 0)) {
      steps.all++;
      if (disputed) steps.disputed++;
      else if (strayed) steps.strayed++;
      else if (mirrored) steps.mirrored++;
      if (steps.disputed + steps.strayed > 0) this.firstDoubted ||= step;
    }
    const isGuessed = heard.length === 0 && dossiers.some(({ audit }) => audit);
    return !(disputed || strayed || mirrored || isGuessed || this.misfits);
  }

  /** On all the steps so far. */
  get verdict(): Verdict {
    const { dossiers, evidence, shared, steps } = this;
    const { calibrates } = shared.learning;
    const doubted = steps.disputed + steps.strayed;
    const symptom = this.symptom ?? (evidence && symptomOf(evidence));
    const degrees = evidence && degreesFinding(evidence);
    const sigma = evidence && !evidence.severalTags ? sigmaFinding(evidence) : undefined;
    const mirrored = steps.mirrored > Math.max(MIRRORED_SHARE * steps.all, FEW_STEPS / 2);
    const hopeless =
      degrees !== undefined || doubted > HOPELESS_SHARE * steps.all || (symptom !== undefined && !this.symptom);
    const trusted = !symptom && !degrees && !mirrored;

    const findings: Array<Finding | undefined | false> = [
      ...(this.recorded?.findings ?? []),
      degrees ?? sigma ?? (symptom !== undefined && this.explain(symptom)),
      mirrored && !hopeless && { kind: 'mirror', sensors: [], message: mirrorMessage(shared.dimensions) },
      ...(hopeless || sigma || this.quarrel
        ? []
        : [...sensorFindings(dossiers, calibrates), ...placeholderFindings(dossiers, calibrates)]),
      trusted && this.recorded && this.truth.finding,
    ];
    return { trusted, findings: findings.filter((finding): finding is Finding => Boolean(finding)) };
  }

  private get symptom(): string | undefined {
    const { all, disputed, strayed } = this.steps;
    if (disputed + strayed <= Math.max(DOUBTED_SHARE * all, Math.min(FEW_STEPS, all / 2))) return this.quarrel;
    const seen =
      strayed > disputed ? "The track was far outside the sensors' area" : 'No position fitted most of the readings';
    return `${seen} in ${Math.min(disputed + strayed, all)} of ${all} steps, first at step ${this.firstDoubted}`;
  }

  private get quarrel(): string | undefined {
    const heard = this.dossiers.filter(({ steps }) => steps > 0);
    const named = heard.filter(isNamed);
    const share = heard.reduce((sum, { dissents, steps }) => sum + dissents / steps, 0) / heard.length;
    // Sensors that do not discount their readings spoil the track, and then the innocent are named too.
    const isSpoilt = !this.shared.learning.calibrates && named.length > 1;
    if (isSpoilt) return `${named.length} sensors disagreed with the track, and this run does not discount any`;
    if (named.length <= MOST_DISSENT * heard.length || share < TURNS_SHARE) return undefined;
    return `${named.length} of the ${heard.length} sensors disagreed with the track by turns`;
  }

  private get evidence(): Evidence | undefined {
    const { model, fieldMetres } = this.shared.learning;
    const dossiers = this.dossiers.filter(
      ({ spec, measurement, readings }) => spec.model === model && measurement && readings > 0,
    );
    return dossiers.length > 0
      ? { dossiers, model, fieldMetres, severalTags: this.recorded?.severalTags, isAssumed: this.isAssumed }
      : undefined;
  }

  private hasMisfit(): boolean {
    const { evidence } = this;
    return evidence !== undefined && (symptomOf(evidence) ?? degreesFinding(evidence)) !== undefined;
  }

  private explain(symptom: string): Finding {
    const { evidence } = this;
    if (!this.recorded)
      return {
        kind: 'model',
        sensors: [],
        message: `${symptom}. The filter or its motion model cannot follow this target.`,
      };
    if (evidence) return explain(symptom, evidence);
    return { kind: 'model', sensors: [], message: `${symptom}. Check measurement.model and the units.` };
  }
}
