import { flood } from '../consensus/relay.js';
import type { FilterKind } from './filter.js';
import { Fusion, readingsRelay, toRecord } from './fusion.js';

/** The baseline that the paper leaves out: every sensor relays every reading once, and runs the centralised filter. */
export const flooding: FilterKind = {
  needs: { sums: false },
  allModelsAt: 'every sensor',
  learns: true,
  separates: true,
  particleReals: 13,
  create(context) {
    const relay = readingsRelay(context);
    const fusion = new Fusion(context, context.everyone ?? []);
    return {
      *step(observation, step) {
        const records = yield* flood(relay, context.network.neighbourhood, toRecord(context, observation));
        return fusion.step(records, observation, step);
      },
      save: () => fusion.save(),
    };
  },
};
