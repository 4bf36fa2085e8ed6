// A sum of your own from a built-in one: twice the rounds while the track is young.
import { metropolisSum } from 'lcdpf/parts';

export function createSum(tools) {
  return function* (phase, values) {
    const rounds = tools.step <= 5 ? 2 * tools.rounds : tools.rounds;
    tools.log({ roundsPerSum: rounds });
    return yield* metropolisSum(tools, rounds)(phase, values);
  };
}
