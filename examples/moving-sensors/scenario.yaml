# Vector readings from four drones that circle the field, and two fixed masts with built-in models of their own.
network:
  sensors: sensors.csv
  paths: paths.csv
  range: 42
measurement:
  model: ./radar.js
  sigma: 0.8
motion:
  model: constant-velocity
