# Simulated Doppler sensors, each of which reads how fast its distance to the target grows.
steps: 40
network:
  grid: 4
measurement:
  model: range-rate
filter:
  name: lean
