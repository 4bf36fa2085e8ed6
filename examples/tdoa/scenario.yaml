# A made-up recording of time differences, in metres, from six UWB anchors. The reference changes after ten seconds.
network:
  sensors: sensors.csv
  range: 11
measurement:
  model: tdoa
recording:
  readings: readings.csv
  truth: truth.csv
  step: 0.5
filter:
  name: lean
