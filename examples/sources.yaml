# Four simulated sources whose sounds add up at each of 25 microphones. The filter is told only roughly where they start.
sources: 4
steps: 40
network:
  jitter: 0
measurement:
  exponent: 1
  softening: 0.1
  sigma: 0.1
motion:
  model: auto
prior:
  covers: field
filter:
  name: lean
