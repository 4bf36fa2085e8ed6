network:
  grid: 3
measurement:
  model: range
  sigma: 0.3
filter:
  name: ./shared-particles.js
consensus:
  method: tree
