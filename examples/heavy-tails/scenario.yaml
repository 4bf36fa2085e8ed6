# A likelihood of your own that is not Gaussian.
network:
  grid: 4
measurement:
  model: ./student-range.js
  sigma: 0.4
motion:
  model: constant-velocity
