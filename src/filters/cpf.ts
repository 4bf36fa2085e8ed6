import type { Records } from '../consensus/relay.js';
import { gather } from '../consensus/tree.js';
import type { FilterContext, FilterKind } from './filter.js';
import { Fusion, readingsRelay, toRecord } from './fusion.js';
import type { Core } from './track-manager.js';

/** The centralised filter. */
export const cpf: FilterKind = { ...atCentre(), learns: true, separates: true, particleReals: 13 };

/** The most central sensor is the fusion centre, and readings reach it hop by hop. By default it runs the paper's steps. */
export function atCentre(createCore?: (context: FilterContext) => Core): FilterKind {
  return {
    needs: { sums: false, gathers: true },
    allModelsAt: 'centre',
    create(context) {
      const { network, everyone } = context;
      const relay = readingsRelay(context);
      const fusion = everyone && new Fusion(context, everyone, createCore);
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
}
