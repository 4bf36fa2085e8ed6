// Readings are fed as they arrive. Here they are made up: ranges to a target that walks along a line.
import { createNetwork } from 'lcdpf';

const scenario = {
  network: { grid: 3 },
  measurement: { model: 'range', sigma: 0.1 },
  motion: { model: 'constant-velocity' },
  filter: { name: 'lean' },
};
const network = await createNetwork(scenario, { stepSeconds: 0.5 });

for (let step = 1; step <= 20; step++) {
  const [x, y] = [5 + step / 2, 12];
  const readings = network.sensors.map(({ id, position }) => ({
    sensor: id,
    value: Math.hypot(x - position[0], y - position[1]),
  }));
  const { estimates, reals } = network.step(readings);
  console.log(
    `step ${step}: at ${estimates[0].position.map((value) => value.toFixed(1)).join(', ')}, for ${reals} reals`,
  );
}
