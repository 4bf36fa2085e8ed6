import { informationCentre } from '../consensus/centred.js';
import { clipEigenvalues } from '../math/eigen.js';
import {
  addInformation,
  type Gaussian,
  type Information,
  marginal,
  pack,
  toGaussian,
  toInformation,
  unpack,
  withPosition,
} from '../math/gaussian.js';
import { add, addVectors, apply } from '../math/matrix.js';
import { addLogDensity, addSquares, allocatePoints, moments } from '../math/points.js';
import { normalise } from '../math/weights.js';
import { isEvidence, type Observation } from '../models/measurement.js';
import { Draws } from './draws.js';
import type { FilterKind, FusionRule } from './filter.js';
import { plain } from './plain.js';
import { gaussianUpdate } from './proposal.js';

/** With fewer effective particles than this share, their moments are worse than the proposal's. */
const COLLAPSE_SHARE = 0.3;

/** What a sensor gives to the sum, and the posterior that it makes of that. All are in information form. */
interface Rule {
  term(posterior: Information, prior: Information, sensors: number): Information;
  fused(sum: Information, prior: Information, predicted: Gaussian): Information;
}

const RULES: Readonly<Record<FusionRule, Rule>> = {
  // The prediction counts once, and each reading once.
  increments: {
    term: (posterior, prior) => addInformation(posterior, prior, -1),
    fused: (sum, prior, predicted) => addInformation(prior, withoutNegative(sum, predicted)),
  },
  // Covariance intersection with equal weights: each reading counts a K-th.
  average: {
    term: ({ matrix, vector }, _, sensors) => ({
      matrix: matrix.map((row) => row.map((value) => value / sensors)),
      vector: vector.map((value) => value / sensors),
    }),
    fused: (sum) => sum,
  },
  // The posteriors are taken as independent, so the prediction counts K times.
  product: { term: (posterior) => posterior, fused: (sum) => sum },
};

/** Mohammadi and Asif's distributed unscented particle filter, reconstructed: see docs/filters.md. */
export const dpf2: FilterKind = {
  needs: { sums: true },
  particleReals: 8,
  create: (given) =>
    plain(given, (context) => {
      const { dimensions, measurement, motion, network, random, settings } = context;
      const rule = RULES[settings.fusion ?? 'increments'];
      const draws = new Draws(context);
      const [logWeights, weights] = allocatePoints(2, settings.particles);
      let state = context.prior;
      let effectiveParticles = settings.particles;

      /** An unscented particle filter's update, on this sensor's reading alone. */
      function localPosterior(
        predicted: Gaussian,
        prior: Information,
        observation: Observation,
        step: number,
      ): Gaussian {
        const proposal = toGaussian(
          addInformation(prior, gaussianUpdate(context, measurement, observation, predicted, 1)),
        );
        const cloud = draws.from(proposal, step);
        measurement.addLogLikelihood(logWeights.fill(0), cloud.points, observation);
        addLogDensity(logWeights, predicted, cloud.points);
        addSquares(logWeights, cloud.white, 0.5);
        effectiveParticles = normalise(logWeights, weights);
        if (effectiveParticles > COLLAPSE_SHARE * settings.particles) return moments(cloud.points, weights);
        context.warn('the weights collapsed, so the proposal is kept');
        return proposal;
      }

      return {
        *step([observation], step) {
          const predictedState = motion.predict(state, random);
          const predicted = marginal(predictedState, dimensions);
          const prior = toInformation(predicted);
          const posterior = isEvidence(measurement, observation)
            ? localPosterior(predicted, prior, observation, step)
            : predicted;
          const values = pack(rule.term(toInformation(posterior), prior, network.size));
          const sum = yield* network.sum({ phase: 'fusion', values, centre: informationCentre(predicted.mean) });
          state = withPosition(predictedState, toGaussian(rule.fused(unpack(sum, dimensions), prior, predicted)));
          return { state, effectiveParticles };
        },
      };
    }),
};

/** The sum can be indefinite. This drops its negative part and keeps its slope at the predicted mean. */
function withoutNegative(sum: Information, predicted: Gaussian): Information {
  const matrix = clipEigenvalues(sum.matrix, 0);
  return { matrix, vector: addVectors(sum.vector, apply(add(matrix, sum.matrix, -1), predicted.mean)) };
}
