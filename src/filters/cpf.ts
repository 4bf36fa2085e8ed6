import { collect, type Records, relayRound } from '../consensus/relay.js';
import type { FilterKind } from './filter.js';
import { Fusion, readingsRelay, toRecord } from './fusion.js';

/** The centralised filter. The most central sensor is the fusion centre, and readings reach it hop by hop. */
export const cpf: FilterKind = {
  needs: { sums: false, survey: true },
  allModelsAt: 'centre',
  learns: true,
  particleReals: 13,
  create(context) {
    const { network, everyone } = context;
    const relay = readingsRelay(context);
    const fusion = everyone && new Fusion(context, everyone);
    return {
      *step(observation, step) {
        // Once messages go missing the tree cannot be trusted, and sensors pass readings to all their neighbours.
        const tree = network.troubled ? undefined : network.survey;
        const parent = tree && [network.neighbours.indexOf(tree.parents[network.index])];
        const known: Records = new Map([[network.index, toRecord(context, observation)]]);
        let fresh: Records = new Map(known);
        for (let round = tree?.radius ?? network.diameter; round > 0; round--) {
          fresh = collect(yield fusion ? relayRound(relay, new Map()) : relayRound(relay, fresh, parent), known);
        }
        return fusion?.step(known, step);
      },
    };
  },
};
