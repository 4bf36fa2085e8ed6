# Planned faults. They replay exactly from the seed, over sockets and in memory.
steps: 120
filter:
  name: lean
faults:
  loss: 0.1
  crashes:
    - { sensor: s13, step: 20, restart: 40 }
  partitions:
    - { sensors: [s16, s17, s21, s22], step: 60, heal: 90 }
