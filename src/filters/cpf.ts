import type { Records } from '../consensus/relay.js';
import { gather } from '../consensus/tree.js';
import type { FilterKind } from './filter.js';
import { Fusion, readingsRelay, toRecord } from './fusion.js';

/** The centralised filter. The most central sensor is the fusion centre, and readings reach it hop by hop. */
export const cpf: FilterKind = {
  needs: { sums: false, gathers: true },
  allModelsAt: 'centre',
  learns: true,
  separates: true,
  particleReals: 13,
  create(context) {
    const { network, everyone } = context;
    const relay = readingsRelay(context);
    const fusion = everyone && new Fusion(context, everyone);
    return {
      *step(observation, step) {
        const known: Records = new Map([[network.around.index, toRecord(context, observation)]]);
        if (network.around.tree) yield* gather(network.around.tree, relay, known, step);
        return fusion?.step(known, observation, step);
      },
      save: () => fusion?.save(),
    };
  },
};
