import { headerOf } from '../table/header.js';
import type { Rows } from './format.js';

/** A line that is only a value, as a sensor's own device prints it. */
export function bareRows(sensor: string, line: string): Rows {
  return { header: headerOf(['sensor', 'value']), forEach: (visit) => visit([sensor, line.trim()], 1) };
}
