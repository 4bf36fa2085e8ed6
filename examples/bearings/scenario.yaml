# A made-up recording of two angles from five locators. Each measures its azimuth from its `heading` in sensors.csv.
dimensions: 3
network:
  sensors: sensors.csv
  range: 11
measurement:
  model: bearing
recording:
  readings: readings.csv
  columns: { value: [azimuth, elevation] }
  truth: truth.csv
  step: 0.5
filter:
  name: lean
