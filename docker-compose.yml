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
    entrypoint:
      - node
      - /app/dist/src/cli/container.js
    command:
      - coordinator
      - --host=0.0.0.0
      - --secret-file=/run/lcdpf/secret
      - --live-host=0.0.0.0
      - --live-port=${LCDPF_PORT:-8740}
    volumes:
      - ./runs:/data/runs
      - .:/project:ro
      - secret:/run/lcdpf
  s01:
    <<: *sensor
    command: [sensor, --id=s01, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s02:
    <<: *sensor
    command: [sensor, --id=s02, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s03:
    <<: *sensor
    command: [sensor, --id=s03, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s04:
    <<: *sensor
    command: [sensor, --id=s04, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s05:
    <<: *sensor
    command: [sensor, --id=s05, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s06:
    <<: *sensor
    command: [sensor, --id=s06, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s07:
    <<: *sensor
    command: [sensor, --id=s07, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s08:
    <<: *sensor
    command: [sensor, --id=s08, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s09:
    <<: *sensor
    command: [sensor, --id=s09, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s10:
    <<: *sensor
    command: [sensor, --id=s10, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s11:
    <<: *sensor
    command: [sensor, --id=s11, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s12:
    <<: *sensor
    command: [sensor, --id=s12, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s13:
    <<: *sensor
    command: [sensor, --id=s13, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s14:
    <<: *sensor
    command: [sensor, --id=s14, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s15:
    <<: *sensor
    command: [sensor, --id=s15, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s16:
    <<: *sensor
    command: [sensor, --id=s16, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s17:
    <<: *sensor
    command: [sensor, --id=s17, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s18:
    <<: *sensor
    command: [sensor, --id=s18, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s19:
    <<: *sensor
    command: [sensor, --id=s19, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s20:
    <<: *sensor
    command: [sensor, --id=s20, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s21:
    <<: *sensor
    command: [sensor, --id=s21, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s22:
    <<: *sensor
    command: [sensor, --id=s22, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s23:
    <<: *sensor
    command: [sensor, --id=s23, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s24:
    <<: *sensor
    command: [sensor, --id=s24, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
  s25:
    <<: *sensor
    command: [sensor, --id=s25, --coordinator=ws://coordinator:7400, --host=0.0.0.0, --secret-file=/run/lcdpf/secret]
