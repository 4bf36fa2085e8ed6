import type { DetectionSettings } from '../../core/models/detection.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import type { SensorSpec } from '../../core/peer/briefing.js';
import { InputError } from '../../errors.js';
import type { Scenario } from './defaults.js';
import { boxRound, type Layout } from './layout.js';

/** Nothing where every sensor reads the target, and only the target. */
export function detectionOf(
  { dimensions, measurement, sources }: Scenario,
  layout: Layout,
  sensors: ReadonlyArray<Pick<SensorSpec, 'model' | 'parameters'>>,
): DetectionSettings | undefined {
  const { reach, detection: chance = 1, clutter = 0 } = measurement;
  if (reach === undefined && chance === 1 && clutter === 0) return undefined;
  if (sources > 1)
    throw new InputError(`sources is ${sources}, but measurement.reach, detection and clutter are for one`);
  const unfit = sensors.find(({ model, parameters }) => {
    const kind = Object.hasOwn(MEASUREMENTS, model) ? MEASUREMENTS[model] : undefined;
    return !kind || kind.label || kind.usesVelocity || parameters.elevation;
  });
  if (clutter > 0 && unfit)
    throw new InputError(
      `measurement.clutter is for range, rssi, amplitude, and bearing with no elevation, and not for ${unfit.model}`,
    );
  const diagonalOf = ({ low, high }: Layout['field']): number => Math.hypot(...high.map((value, i) => value - low[i]));
  return {
    reach,
    chance,
    clutter,
    farthest: reach ?? (diagonalOf(boxRound(layout.sensors, dimensions)) || diagonalOf(layout.field)),
  };
}
