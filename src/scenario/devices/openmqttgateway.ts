import type { DeviceFormat } from './device.js';
import { messageParser, RECORD_TIMES } from './mqtt.js';

/** The base of the topic is `home`, unless the user has set another. */
const messageIn = messageParser(/(?<!\S)(?:[^/\s]*\/)*?(?<gateway>[^/\s]+)\/BTtoMQTT\/(?<tag>[^/\s]+)/);

/** What `mosquitto_sub` prints of OpenMQTTGateway's Bluetooth topics. A gateway is a sensor. */
export const openmqttgateway: DeviceFormat = {
  model: 'rssi',
  columns: ['time', 'sensor', 'target', 'rssi', 'distance'],
  valueColumn: (model) => (model === 'range' ? 'distance' : 'rssi'),
  recognises: (text) => /\/BTtoMQTT\/\S+\s+\{/.test(text),
  parserFor: () => (line) => {
    const message = messageIn(line);
    if (!message?.cell('rssi')) return undefined;
    const { time, topic, cell } = message;
    return [[time, topic.gateway ?? '', topic.tag ?? '', cell('rssi'), cell('distance')]];
  },
  advice: RECORD_TIMES,
};
