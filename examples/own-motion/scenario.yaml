network:
  grid: 3
motion:
  model: ./drag.js
  sigma: 0.1
  parameters:
    fadeSeconds: 30
