import type { DeviceFormat } from './device.js';
import { messageParser, RECORD_TIMES } from './mqtt.js';

/** A reading's topic names the device and the room. Older firmware names the room alone, and the device in the payload. */
const messageIn = messageParser(/\bespresense\/(?:devices\/(?<device>[^/]+)|rooms)\/(?<room>[^/\s]+)/);

/** What `mosquitto_sub` prints of ESPresense's topics. A room is a sensor. */
export const espresense: DeviceFormat = {
  model: 'rssi',
  columns: ['time', 'sensor', 'target', 'rssi', 'distance', 'mac'],
  valueColumn: (model) => (model === 'range' ? 'distance' : 'rssi'),
  recognises: (text) => text.includes('espresense/'),
  parserFor: () => (line) => {
    const message = messageIn(line);
    if (!message?.cell('rssi') && !message?.cell('distance')) return undefined;
    const { time, topic, cell } = message;
    return [[time, topic.room ?? '', topic.device ?? cell('id'), ...['rssi', 'distance', 'mac'].map(cell)]];
  },
  advice: RECORD_TIMES,
  // The firmware of version 4 sends such a mean.
  averagingSeconds: 15,
  // The nodes hear each other, and report that as they do a device.
  ignoredTags: ['node:*'],
  // In a topic, `Living Room` is `living_room`.
  spelling: (room) => (room.toLowerCase().match(/[a-z\d]+/g) ?? []).join('_'),
};
