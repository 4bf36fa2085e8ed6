// Ranges whose noise is Student's t with 3 degrees of freedom: mostly small, and now and then far out.
const FREEDOM = 3;

const distance = (target, { position }) => Math.hypot(target[0] - position[0], target[1] - position[1]);

// This alone is enough to track a recording.
export function logLikelihood([range], target, sensor) {
  const error = (range - distance(target, sensor)) / sensor.parameters.sigma;
  return (-(FREEDOM + 1) / 2) * Math.log(1 + (error * error) / FREEDOM);
}

// A simulation needs this too. Draw only from `random`, or runs will not repeat.
export function sample(target, sensor, random) {
  const spread = Math.hypot(random.normal(), random.normal(), random.normal()) / Math.sqrt(FREEDOM);
  return distance(target, sensor) + (sensor.parameters.sigma * random.normal()) / spread;
}
