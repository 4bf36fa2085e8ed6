// A coordinated turn: the target keeps its speed, and turns at a rate that drifts.
export const names = ['vx', 'vy', 'turnRate'];
export const restSigmas = [0.5, 0.5, 0.2];

export function sample([x, y, vx, vy, turnRate], seconds, random, { sigma, turnSigma }) {
  const [cos, sin] = [Math.cos(turnRate * seconds), Math.sin(turnRate * seconds)];
  const [ux, uy] = [cos * vx - sin * vy, sin * vx + cos * vy].map((speed) => speed + sigma * seconds * random.normal());
  const drift = turnSigma * Math.sqrt(seconds) * random.normal();
  return [x + (seconds * (vx + ux)) / 2, y + (seconds * (vy + uy)) / 2, ux, uy, turnRate + drift];
}
