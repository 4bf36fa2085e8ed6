// A week in a flat through `track`, at one step a second: rests, absences, passing tags, a clock change and daily restarts.
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomStream } from '../dist/src/core/math/random.js';
import { MAIN, measure, report, scratch } from './measure.js';

const [HOUR, DAY, DAYS] = [3600, 86_400, 7];
const RECEIVERS = [
  [0, 0],
  [10, 0],
  [10, 8],
  [0, 8],
  [5, 4.5],
];
/** The days start at 19:00, when the phone is carried about. Summer time ends at 03:00 in the fourth night. */
const START = Date.UTC(2025, 9, 22, 19) / 1000;
const SET_BACK = 3 * DAY + 8 * HOUR;
const random = randomStream('week');
const offsets = RECEIVERS.map(() => 2 * random.normal());

/** It lies still from 23:00 to 07:00, and is away from 08:00 to 18:00. Every day is the same, but for the noise. */
function placeAt(second) {
  const hours = (second % DAY) / HOUR;
  if (hours >= 13 && hours < 23) return undefined;
  const walked = HOUR * (hours < 4 ? hours : hours < 12 ? 4 : hours < 13 ? hours - 8 : hours - 24);
  return [5 + 3.5 * Math.sin(walked / 23), 4 + 2.8 * Math.sin(walked / 17)];
}

function rowsAt(second) {
  const stamp = new Date(1000 * (START + second - (second >= SET_BACK ? HOUR : 0))).toISOString().slice(0, 19);
  const heard = (tag, [x, y]) =>
    RECEIVERS.map(([u, v], k) => {
      const strength = -60 + offsets[k] - 22 * Math.log10(Math.hypot(x - u, y - v, 0.5)) + 3 * random.normal();
      return `${stamp.replace('T', ' ')},r${k},${Math.round(strength)},${tag}\n`;
    }).join('');
  const [phone, passing] = [placeAt(second), second % 600 >= 300 && second % 600 < 305];
  return (phone ? heard('phone', phone) : '') + (passing ? heard(`passer-${Math.floor(second / 600)}`, [-3, 4]) : '');
}

const rms = (errors) => Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / errors.length);

writeFileSync(join(scratch, 'sensors.csv'), `sensor,x,y\n${RECEIVERS.map((place, k) => `r${k},${place}\n`).join('')}`);
writeFileSync(
  join(scratch, 'flat.json'),
  JSON.stringify({
    network: { sensors: 'sensors.csv' },
    measurement: { model: 'rssi' },
    filter: { name: 'lean' },
    recording: { step: 1, columns: { target: 'tag' } },
  }),
);

const days = Array.from({ length: DAYS }, (_, day) => {
  const file = join(scratch, 'day.csv');
  writeFileSync(file, 'time,sensor,value,tag\n');
  for (let hour = 0; hour < 24; hour++)
    appendFileSync(file, Array.from({ length: HOUR }, (_, s) => rowsAt(day * DAY + hour * HOUR + s)).join(''));
  const { stdout, megabytes } = measure([MAIN, 'track', 'flat.json', '--state', 'state.json'], file);
  const lines = stdout.split('\n').flatMap((line) => (line.includes('"phone"') ? JSON.parse(line) : []));
  const errors = lines.flatMap(({ time, x, y }) => {
    const truth = placeAt(Math.round(time - lines[0].time));
    return truth ? Math.hypot(x - truth[0], y - truth[1]) : [];
  });
  console.log(
    `       day ${day + 1}: ${rms(errors).toFixed(2)} m in ${errors.length} steps, ${megabytes.toFixed(0)} MB`,
  );
  return { errors, megabytes };
});

const [first, last] = [days[0], days.at(-1)];
report('the last day’s error over the first’s', rms(last.errors) / rms(first.errors), { most: 1.1 });
report(
  'the worst day’s error over the first’s',
  Math.max(...days.map(({ errors }) => rms(errors))) / rms(first.errors),
  { most: 1.1 },
);
report('the last day’s memory over the first’s', last.megabytes / first.megabytes, { most: 1.1 });
// Sixty errors that last are too few to compare more finely.
const after = days.slice(1).flatMap(({ errors }) => errors.slice(0, 10));
const before = days.slice(0, -1).flatMap(({ errors }) => errors.slice(-300));
report('the error in the ten steps after a restart, over that before it', rms(after) / rms(before), { most: 1.25 });
