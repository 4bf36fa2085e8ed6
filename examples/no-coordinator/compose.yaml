# Four sensors that track a simulated target with no coordinator. In this folder:
#
#   export LCDPF_SECRET=$(openssl rand -hex 32)
#   docker compose up
#
# Each container plays its own sensor's readings into it. With real hardware, a device takes the player's place.
x-sensor: &sensor
  image: ${LCDPF_IMAGE:-lcdpf:local}
  pull_policy: never
  init: true
  cap_drop: [ALL]
  environment:
    LCDPF_SECRET: ${LCDPF_SECRET:?set it to a long random text}
  volumes:
    - .:/scenario:ro
  entrypoint:
    - sh
    - -c
    - |
      printf %s "$$LCDPF_SECRET" > /tmp/secret
      node /app/dist/bin/lcdpf.js play /scenario/scenario.yaml --sensor "$$0" --loop --speed 5 |
        node /app/dist/bin/lcdpf.js sensor --id "$$0" --scenario /scenario/scenario.yaml --set recording.step=0.2 \
          --host 0.0.0.0 --secret-file /tmp/secret

services:
  desk:
    <<: *sensor
    build: ../..
    command: [desk]
  door:
    <<: *sensor
    command: [door]
  shelf:
    <<: *sensor
    command: [shelf]
  window:
    <<: *sensor
    command: [window]
