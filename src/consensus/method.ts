import type { Neighbourhood } from './neighbourhood.js';
import type { Sum } from './summand.js';
import type { Survey } from './survey.js';

export type Rounds = number | 'auto';

/** A way to sum that rests on the network's shape, and so holds only while no message goes missing. */
export type SurveyedMethod = (around: Neighbourhood, survey: Survey, rounds: Rounds) => Sum;
