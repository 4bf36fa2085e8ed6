import { DISPLACEMENTS, type ModelParameters } from '../../core/models/measurement.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import { type Cell, csvLine } from '../../text/csv.js';
import { degreeCells } from './degrees.js';
import type { RunManifest } from './run-format.js';

/** With several tags these are each tag's own, and a column would hold them for all. */
const TAGS_OWN = [...Object.values(MEASUREMENTS).map(({ unknowns }) => unknowns[0].key), 'height'];

/** The sensors file, with what each sensor learned beside the columns that it had. */
export function calibrationTable(manifest: RunManifest, learned: Record<string, ModelParameters>): string {
  const { sensors, enu, globe, namesTargets } = manifest;
  const isInDegrees = Boolean(enu ?? globe);
  // In degrees, the first sensor is the origin of x and y, and must stay so.
  const away = ({ position: [x, y] }: RunManifest['sensors'][number]): number =>
    isInDegrees && Math.hypot(x, y) > 1e-6 ? 1 : 0;
  const rows = sensors
    .toSorted((a, b) => away(a) - away(b))
    .map(({ id, position, model, parameters }): Record<string, Cell> => {
      const own = Object.hasOwn(learned, id) ? learned[id] : {};
      const place = position.map((metres, i) => metres + Number((own[DISPLACEMENTS[i]] ?? 0).toFixed(4)));
      const [x, y, z] = place.map((metres) => Number(metres.toFixed(7)));
      const [lat, lon, height = z] = degreeCells(manifest, place);
      // A place that was learned is held from then on, like any other key.
      const keys = Object.entries(DISPLACEMENTS[0] in own ? { ...own, surveySigma: 0 } : own)
        .filter(([key]) => !DISPLACEMENTS.includes(key) && (!namesTargets || !TAGS_OWN.includes(key)))
        .map(([key, value]) => [key, Number(value.toPrecision(5))]);
      return {
        sensor: id,
        ...(isInDegrees ? { lat, lon } : { x, y }),
        z: height,
        model,
        ...parameters,
        ...Object.fromEntries(keys),
      };
    });
  const titles = [...new Set(rows.flatMap(Object.keys))].filter((title) =>
    rows.some((row) => row[title] !== undefined),
  );
  return [titles, ...rows.map((row) => titles.map((title) => row[title]))].map(csvLine).join('');
}
