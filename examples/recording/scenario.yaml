# A made-up recording to copy: four ranging anchors round a room, with a few missing and wild readings.
network:
  sensors: sensors.csv
  range: 9
measurement:
  model: range
  sigma: 0.15
  outliers: 0.02
motion:
  model: constant-velocity
  sigma: 0.3
recording:
  readings: readings.csv
  truth: truth.csv
  step: 0.5
