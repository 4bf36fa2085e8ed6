network:
  grid: 3
measurement:
  model: bearing
  sigma: 0.01
target:
  model: turns
  spell: 40
  turnRate: 0.2
motion:
  model: ./turn.js
  sigma: 0.05
  parameters:
    turnSigma: 0.02
