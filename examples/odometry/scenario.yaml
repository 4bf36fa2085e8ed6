# A made-up recording of a mower, which four beacons range every two seconds. Its wheels read 3% long, and its gyro drifts.
network:
  sensors: sensors.csv
  range: 31
measurement:
  model: range
recording:
  readings: readings.csv
  odometry: odometry.csv
  truth: truth.csv
  step: 0.5
filter:
  name: lean
