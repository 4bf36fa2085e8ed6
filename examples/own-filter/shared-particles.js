// A filter of your own. All sensors draw the same particles from the same prediction, and sum their log-likelihoods.
// That needs exact sums, so its scenario sets `consensus.method: tree`. The state is a position in the plane.

/** @type {import('lcdpf').FilterModule['createFilter']} */
export function createFilter({ prior, predict, sharedRandom, sum, particles }) {
  const random = sharedRandom('particles');
  let state = prior;

  return function* step({ logLikelihood }) {
    const { mean, covariance } = predict(state);
    const [[xx, xy], [, yy]] = covariance;
    const points = Array.from({ length: particles }, () => {
      const dx = Math.sqrt(xx) * random.normal();
      return [mean[0] + dx, mean[1] + (xy / xx) * dx + Math.sqrt(yy - (xy * xy) / xx) * random.normal()];
    });

    const joint = yield* sum('likelihood', logLikelihood(points));

    const most = Math.max(...joint);
    const weights = joint.map((log) => Math.exp(log - most));
    const total = weights.reduce((a, b) => a + b);
    const average = (of) => points.reduce((sofar, point, j) => sofar + weights[j] * of(point), 0) / total;
    const centre = [0, 1].map((i) => average((point) => point[i]));
    const spread = (i, k) => average((point) => (point[i] - centre[i]) * (point[k] - centre[k]));
    state = { mean: centre, covariance: [0, 1].map((i) => [spread(i, 0), spread(i, 1)]) };
    return state;
  };
}
