import type { Exchange, Message } from './exchange.js';

/**
 * A tracker's sum has room for rivals, which is mostly zeros. For a method that sends whatever it is given, this leaves the
 * longest run of zeros out of each message, and says in the header where it was.
 */
export function* withoutZeros<T>(sum: Exchange<T>, mostZeros: number): Exchange<T> {
  const restored = (message: Message | undefined): Message | undefined => {
    if (!message?.zeros) return message;
    const [start, count] = message.zeros;
    const values = new Float64Array(message.values.length + Math.min(count, mostZeros));
    values.set(message.values.subarray(0, start));
    const rest = message.values.subarray(start);
    values.set(rest, values.length - rest.length);
    return { values };
  };
  for (let next = sum.next(); ; ) {
    if (next.done) return next.value;
    const { values } = next.value;
    let [start, count] = [0, 0];
    for (let i = 0, run = 0; i < values.length; i++) {
      run = values[i] === 0 ? Math.min(run + 1, mostZeros) : 0;
      if (run > count) [start, count] = [i + 1 - run, run];
    }
    const kept = values.filter((_, i) => i < start || i >= start + count);
    const inbox = yield count > 1 ? { ...next.value, values: kept, zeros: [start, count] } : next.value;
    next = sum.next(inbox.map(restored));
  }
}
