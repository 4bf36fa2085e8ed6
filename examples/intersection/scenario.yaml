# A turning target, and links that lose a tenth of their frames in bursts.
target:
  model: turns
measurement:
  model: range
motion:
  model: constant-velocity
  sigma: 0.1
faults:
  loss: 0.1
  burst: 8
