import { type Layout, relativeTo } from '../../scenario/plan/layout.js';
import type { Plan } from '../../scenario/plan/plan.js';
import type { Scene } from '../observer.js';
import type { PositionAt } from '../snapshot.js';
import { type OdometryLog, readOdometry } from './odometry.js';
import { type Paths, readPaths } from './paths.js';

/** What the files of paths and of odometry say, by the readings' clock. */
export interface SideFiles {
  positionAt: PositionAt;
  odometry?: OdometryLog;
  /** What the user should know about those files, and about the sensors file. */
  notes: string[];
  /** Of the step that has this middle. */
  sceneAt(time: number): Scene;
}

export function readSideFiles(plan: Plan): SideFiles {
  const { scenario, layout, ids } = plan;
  const { recording } = scenario;
  const paths = readPaths(scenario, ids, layout.globe);
  const positionAt = positionsOf(layout, paths);
  const odometry = recording?.odometry === undefined ? undefined : readOdometry(recording.odometry, recording);
  const sceneAt = (time: number): Scene => ({
    time,
    positionOf: (sensor) => positionAt(sensor, time),
    odometry: odometry?.between(time - (recording?.step ?? 1), time),
  });
  const notes = [layout, paths, odometry].flatMap((file) => file?.notes ?? []);
  return { positionAt, odometry, notes, sceneAt };
}

export function idleOdometry({ rows }: OdometryLog, startTime: number): string {
  const spans = `its times are ${rows.time(0)} to ${rows.time(rows.count - 1)} s and the readings start at ${startTime} s`;
  return `${rows.path} spans no step, so it is not used: ${spans}. Check their units and time zones`;
}

function positionsOf(layout: Layout, paths: Paths | undefined): PositionAt {
  return (sensor, time) => {
    const moved = paths?.at(sensor, time);
    const home = layout.sensors[sensor].position;
    return moved ? home.map((value, i) => relativeTo(layout.origin, moved)[i] ?? value) : home;
  };
}
