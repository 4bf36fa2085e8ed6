# Four sensors and no coordinator. There is no file of readings, so `lcdpf play` simulates a target for them.
network:
  sensors: sensors.csv
  range: 9
measurement:
  model: range
filter:
  name: lean
