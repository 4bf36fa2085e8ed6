import type { DeviceFormat } from './device.js';
import { dwm1001 } from './dwm1001.js';
import { espresense } from './espresense.js';
import { openmqttgateway } from './openmqttgateway.js';

/** By the name that `recording.format` gives. */
export const DEVICES: Readonly<Record<string, DeviceFormat>> = {
  espresense,
  dwm1001,
  openmqttgateway,
};

export function deviceOf(recording: { format?: string } | undefined): DeviceFormat | undefined {
  return DEVICES[recording?.format ?? ''];
}

/** Whether its log says where the sensors are. */
export function listsAnchors(recording: { format?: string } | undefined): boolean {
  return deviceOf(recording)?.columns.includes('x') ?? false;
}
