// A proposal that costs no traffic: the prediction, with a wider spread.
export function createProposal({ parameters: { widening = 2 } }) {
  return function* ({ mean, covariance }) {
    return { mean, covariance: covariance.map((row) => row.map((value) => widening * value)) };
  };
}
