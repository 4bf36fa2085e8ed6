format: 1
seed: 1
steps: 4
dimensions: 2
network:
  grid: 2
  spacing: 10
  jitter: 2
  corner:
    - 0
    - 0
  range: 18
measurement:
  model: amplitude
  outliers: 0
  sigma: 0.00707
  amplitude: 10
  exponent: 2
motion:
  model: random-walk
  sigma: 0.2298
prior:
  covers: start
  velocitySigma: 0.2236
target:
  jumps: []
filter:
  name: lc-dpf
  particles: 200
  degree: 6
  guards: true
  frame: auto
  guardRadius: 1
  weights: auto
consensus:
  method: metropolis
  rounds: 15
wire:
  precision: float64
  timeout: 8
faults:
  loss: 0
  links: []
  delay: 0
  crashes:
    - sensor: s02
      step: 2
      restart: 4
  partitions: []
log:
  level: info
