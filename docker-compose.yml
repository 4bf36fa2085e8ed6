# Made by `lcdpf compose`. Start it with: docker compose up

volumes:
  secret: {}
x-sensor: &sensor
  image: lcdpf:local
  pull_policy: never
  depends_on:
    - coordinator
  cap_drop:
    - ALL
  environment:
    LCDPF_INPUTS: /inputs
  volumes:
    - secret:/run/lcdpf:ro
services:
  coordinator:
    image: lcdpf:local
    build: "."
    pull_policy: build
    ports:
      - 127.0.0.1:${LCDPF_PORT:-8740}:${LCDPF_PORT:-8740}
    user: root
    cap_drop:
      - ALL
    cap_add:
      - CHOWN
      - DAC_OVERRIDE
      - SETUID
      - SETGID
      - KILL
    entrypoint:
      - node
      - /app/dist/bin/container.js
    environment:
      LCDPF_INPUTS: /inputs
    command:
      - coordinator
      - --host=0.0.0.0
      - --secret-file=/run/lcdpf/secret
      - --wait=120
      - --live-host=0.0.0.0
      - --live-port=${LCDPF_PORT:-8740}
    volumes:
      - ./runs:/data/runs
      - ./package.json:/run/owner:ro
      - secret:/run/lcdpf
  s01:
    <<: *sensor
    command: [sensor, --id=s01, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s02:
    <<: *sensor
    command: [sensor, --id=s02, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s03:
    <<: *sensor
    command: [sensor, --id=s03, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s04:
    <<: *sensor
    command: [sensor, --id=s04, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s05:
    <<: *sensor
    command: [sensor, --id=s05, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s06:
    <<: *sensor
    command: [sensor, --id=s06, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s07:
    <<: *sensor
    command: [sensor, --id=s07, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s08:
    <<: *sensor
    command: [sensor, --id=s08, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s09:
    <<: *sensor
    command: [sensor, --id=s09, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s10:
    <<: *sensor
    command: [sensor, --id=s10, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s11:
    <<: *sensor
    command: [sensor, --id=s11, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s12:
    <<: *sensor
    command: [sensor, --id=s12, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s13:
    <<: *sensor
    command: [sensor, --id=s13, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s14:
    <<: *sensor
    command: [sensor, --id=s14, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s15:
    <<: *sensor
    command: [sensor, --id=s15, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s16:
    <<: *sensor
    command: [sensor, --id=s16, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s17:
    <<: *sensor
    command: [sensor, --id=s17, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s18:
    <<: *sensor
    command: [sensor, --id=s18, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s19:
    <<: *sensor
    command: [sensor, --id=s19, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s20:
    <<: *sensor
    command: [sensor, --id=s20, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s21:
    <<: *sensor
    command: [sensor, --id=s21, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s22:
    <<: *sensor
    command: [sensor, --id=s22, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s23:
    <<: *sensor
    command: [sensor, --id=s23, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s24:
    <<: *sensor
    command: [sensor, --id=s24, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
  s25:
    <<: *sensor
    command: [sensor, --id=s25, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret, --wait=120]
