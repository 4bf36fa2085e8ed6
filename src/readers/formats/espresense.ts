import type { Rows } from './format.js';
import { parseJson } from './json.js';
import { lineRows, timeIn } from './lines.js';

/** A reading's topic names the device and the room. Older firmware names the room alone, and the device in the payload. */
const READING = /^(.*?)\bespresense\/(?:devices\/([^/]+)|rooms)\/([^/\s]+)\s+(\{.*)$/;

/** A room's name as the firmware puts it in a topic: `Living Room` is `living_room`. */
export function slugOf(room: string): string {
  return (room.toLowerCase().match(/[a-z\d]+/g) ?? []).join('_');
}

/** What `mosquitto_sub` prints of ESPresense's topics. A room is a sensor. */
export function espresenseRows(text: string): Rows {
  const rows = lineRows(text, ['time', 'sensor', 'target', 'rssi', 'distance', 'mac'], (line) => {
    const [, prefix, device, room, payload] = READING.exec(line) ?? [];
    const fields = payload && (parseJson(payload) as Record<string, unknown> | undefined);
    if (!fields || (fields.rssi ?? fields.distance) === undefined) return undefined;
    return [
      [
        timeIn(prefix),
        room,
        ...[device ?? fields.id, fields.rssi, fields.distance, fields.mac].map((cell) => String(cell ?? '')),
      ],
    ];
  });
  return { ...rows, pointIsDecimal: true };
}
