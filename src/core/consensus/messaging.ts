// What users' filters and sums are given to talk with.

import { InputError } from '../../errors.js';
import { callModule, checkNumbers } from '../models/user-code.js';
import { type Exchange, NOBODY, SILENCE } from './exchange.js';
import type { Neighbourhood } from './neighbourhood.js';

/** Some rounds of talk with the neighbours, which end with a T. Run it with `yield*`. */
export type Talk<T> = Generator<unknown, T, unknown>;

export interface Outgoing {
  /** With null it says nothing, which costs no packet. */
  values: readonly number[] | null;
  /** Ids of neighbours. Default: all. */
  to?: readonly string[];
}

export interface Incoming {
  from: string;
  values: number[];
}

export interface Messaging {
  readonly id: string;
  /** Their ids, as the links are in this step. */
  readonly neighbours: readonly string[];
  /** One round, which every sensor must take part in. Ends with the messages that arrived, in the order of `neighbours`. */
  exchange(phase: string, message: Outgoing): Talk<Incoming[]>;
}

/** What your `setUp` is given. */
export interface SetUpTools extends Messaging {
  /** How many sensors the network has. */
  readonly size: number;
  /** `filter.parameters` for a filter, and `consensus.parameters` for a sum. */
  parameters: Readonly<Record<string, unknown>>;
}

/** A filter or a sum that must learn something of the network first. */
export interface WithSetUp<Learned> {
  /** Runs once before step 1, and its traffic counts as set-up. A restarted sensor has missed it. */
  setUp?(tools: SetUpTools): Talk<Learned>;
}

/** What a module has done in one step: the phases that it talked in, in order, and its fields for the log. */
export interface Journal {
  phases: string[];
  fields: Record<string, unknown>;
}

const OWN_FIELDS =
  'level time pid sensor msg step reading readingTargets estimate effectiveParticles reals messages bytes packets'.split(
    ' ',
  );

export function addToLog(path: string, journal: Journal, fields: Readonly<Record<string, unknown>>): void {
  const taken = Object.keys(fields).find((key) => OWN_FIELDS.includes(key));
  if (taken) throw new InputError(`${path}: the log's line has a field "${taken}" already. Choose another name`);
  // A copy, since the line is written when the step ends.
  Object.assign(journal.fields, JSON.parse(JSON.stringify(fields)));
}

export interface Names {
  id: string;
  neighbourIds: readonly string[];
}

export function checkPhase(path: string, phase: string): string {
  if (/^[a-z][a-z0-9-]{0,23}$/.test(phase)) return phase;
  throw new InputError(`${path}: the phase "${phase}" must be up to 24 lower-case letters, digits and hyphens`);
}

/** `path` names the module in an error. Where tags share their frames, a message cannot be addressed. */
export function messagingFor(path: string, around: Neighbourhood, names: Names, mayAddress: boolean): Messaging {
  const { id, neighbourIds } = names;
  const linkedIds = (): string[] => around.linked.map((place) => neighbourIds[place]);
  const placesOf = (to: readonly string[]): number[] => {
    if (!mayAddress) throw new InputError(`${path}: with tags a message goes to all neighbours, so leave out "to"`);
    const linked = linkedIds();
    const stranger = Array.isArray(to) ? to.findIndex((other) => !linked.includes(other)) : 0;
    if (stranger < 0) return around.linked.filter((place) => to.includes(neighbourIds[place]));
    throw new InputError(`${path}: "to" must list neighbours of ${id}, which are ${linked.join(', ')}, and has ${to}`);
  };
  return {
    id,
    get neighbours() {
      return linkedIds();
    },
    *exchange(phase, message): Exchange<Incoming[]> {
      const given = message?.values;
      const values =
        given === null || given?.length === 0
          ? SILENCE
          : Float64Array.from(checkNumbers(path, `phase ${phase}`, given));
      const to = given === null ? NOBODY : message.to && placesOf(message.to);
      const unaddressed = to && around.linked.filter((place) => !to.includes(place));
      const inbox = yield {
        phase: checkPhase(path, phase),
        values,
        to,
        unaddressed,
        maySkip: true,
        accepts: () => true,
      };
      return inbox.flatMap((heard, place) => (heard ? { from: neighbourIds[place], values: [...heard.values] } : []));
    },
  };
}

/** Runs a module's generator, so that whatever it throws names the module. */
export function* converse(path: string, name: string, begin: () => Talk<unknown>): Exchange<unknown> {
  const talk = callModule(path, name, begin) as Exchange<unknown>;
  let next = callModule(path, name, () => talk.next());
  while (!next.done) {
    if (typeof next.value?.accepts !== 'function') throw new InputError(`${path}: write yield*, not yield`);
    const inbox = yield next.value;
    next = callModule(path, name, () => talk.next(inbox));
  }
  return next.value;
}

export function* setUpOf(path: string, module: WithSetUp<unknown>, tools: SetUpTools): Exchange<unknown> {
  const { setUp } = module;
  return setUp && (yield* converse(path, 'setUp', () => setUp.call(module, tools)));
}
