# A made-up recording of three tags in one room. The visitor comes in after seven seconds.
network:
  sensors: sensors.csv
  range: 10
measurement:
  model: range
recording:
  readings: readings.csv
  columns: { target: tag }
  truth: truth.csv
  truthColumns: { target: tag }
  step: 0.4
filter:
  name: lean
