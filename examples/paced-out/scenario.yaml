# A made-up recording of ranges from six anchors whose positions were only paced out. The run's calibration.csv corrects them.
# They really stand at (0, 0), (10, 0), (10, 8), (0, 8), (5, -1) and (5, 9).
network:
  sensors: sensors.csv
  range: 11
  surveySigma: 0.3
measurement:
  model: range
recording:
  readings: readings.csv
  truth: truth.csv
  step: 0.5
filter:
  name: lean
