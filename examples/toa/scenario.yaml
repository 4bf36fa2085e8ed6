# A made-up recording of when six microphones round a hall heard each chirp. Nobody knows when a chirp was sent.
network:
  sensors: sensors.csv
  range: 21
measurement:
  model: toa
  speed: 343 # sound in air, in m/s
recording:
  readings: readings.csv
  truth: truth.csv
  step: 0.5
filter:
  name: lean
