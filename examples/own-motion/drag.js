// A motion model of your own: a velocity that fades, as under drag. The state is x, y and then the velocity.
export const restSigmas = [0.25, 0.25];

export function sample([x, y, vx, vy], seconds, random, { sigma, fadeSeconds }) {
  const kept = Math.exp(-seconds / fadeSeconds);
  const [ux, uy] = [vx, vy].map((speed) => kept * speed + sigma * seconds * random.normal());
  return [x + (seconds * (vx + ux)) / 2, y + (seconds * (vy + uy)) / 2, ux, uy];
}
