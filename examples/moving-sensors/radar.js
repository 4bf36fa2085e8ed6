// A vector reading: the target's offset from the sensor, with errors that are correlated between the axes.
const CORRELATION = 0.6;
const REST = Math.sqrt(1 - CORRELATION * CORRELATION);

// `expected` and `covariance` are optional. They allow unscented updates, and the Cramér–Rao bound.
export function expected(target, { position }) {
  return [target[0] - position[0], target[1] - position[1]];
}

export function covariance({ parameters: { sigma } }) {
  const variance = sigma * sigma;
  return [
    [variance, CORRELATION * variance],
    [CORRELATION * variance, variance],
  ];
}

export function logLikelihood(reading, target, sensor) {
  const [x, y] = expected(target, sensor).map((value, i) => (reading[i] - value) / sensor.parameters.sigma);
  return -(x * x + ((y - CORRELATION * x) / REST) ** 2) / 2;
}

export function sample(target, sensor, random) {
  const x = random.normal();
  const noise = [x, CORRELATION * x + REST * random.normal()];
  return expected(target, sensor).map((value, i) => value + sensor.parameters.sigma * noise[i]);
}
