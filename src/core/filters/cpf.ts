import type { Records } from '../consensus/relay.js';
import { gather } from '../consensus/tree.js';
import type { FilterKind } from './filter.js';
import { Fusion, readingsRelay, toRecord } from './fusion.js';
import type { PlainMaker } from './plain.js';

/** The centralised filter. */
export const cpf: FilterKind = { ...atCentre(), learns: true, separates: true, particleReals: 13 };

/** The most central sensor is the fusion centre, and readings reach it hop by hop. By default it runs the paper's steps. */
export function atCentre(createPlain?: PlainMaker): FilterKind {
  return {
    needs: { sums: false, gathers: true },
    allModelsAt: 'centre',
    create(context) {
      const { network, everyone } = context;
      const relay = readingsRelay(context);
      const fusion = everyone && new Fusion(context, everyone, createPlain);
      return {
        *step(observation, step) {
          const known: Records = new Map([[network.neighbourhood.index, toRecord(context, observation)]]);
          if (network.consensus.tree) yield* gather(network.consensus.tree, relay, known, step);
          return fusion?.step(known, observation, step);
        },
        save: () => fusion?.save(),
      };
    },
  };
}
