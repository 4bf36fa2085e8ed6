# Ranges to a target in space. The grid's sensors stand at random heights of up to 10 m.
dimensions: 3
network:
  grid: 4
measurement:
  model: range
motion:
  model: constant-velocity
filter:
  degree: 4
