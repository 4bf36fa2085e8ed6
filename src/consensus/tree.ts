import { type Exchange, SILENCE } from './exchange.js';
import type { SurveyedMethod } from './method.js';
import { addScaled, roundMaker, type Summand, withCommon } from './summand.js';

/** Exact sums: partial sums climb a spanning tree one level a round, and the total comes back down. */
export const tree: SurveyedMethod = (around, survey) => {
  const depth = survey.depths[around.index];
  const parent = around.neighbours.indexOf(survey.parents[around.index]);
  const children = around.neighbours.flatMap((other, n) => (survey.parents[other] === around.index ? [n] : []));

  return function* (summand: Summand): Exchange<Float64Array> {
    const round = roundMaker(summand);
    const sum = summand.values.slice();
    for (let level = survey.radius; level > 0; level--) {
      const inbox = yield level === depth ? round(sum.slice(), [parent]) : round(SILENCE);
      if (level !== depth + 1) continue;
      for (const child of children) addScaled(sum, inbox[child]?.values ?? SILENCE, 1);
    }
    for (let level = 0; level < survey.radius; level++) {
      const inbox = yield level === depth && children.length > 0 ? round(sum, children) : round(SILENCE);
      // A sensor that does not hear the total keeps the sum of its own branch.
      const total = level === depth - 1 ? inbox[parent] : undefined;
      if (total) sum.fill(0).set(total.values);
    }
    return withCommon(sum.slice(), summand);
  };
};
