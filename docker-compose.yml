# docker compose up --build --exit-code-from demo      the demo, then everything stops
# docker compose up --build --detach --wait web        the line stays up, with its browser panel
# docker compose --profile kiosk up --build kiosk      an exhibit, in one container
name: blockline

x-blockline: &blockline
  image: blockline
  pull_policy: never
  init: true
  environment:
    BLOCKLINE_BROKER: mqtt://broker
    BLOCKLINE_LANG: ${BLOCKLINE_LANG:-en}
    BLOCKLINE_RUN_AS: docker run --rm -it blockline  # for the command that the demo ends with

x-part: &part
  <<: *blockline
  restart: on-failure
  depends_on:
    broker: { condition: service_healthy }
    trains: { condition: service_started }

x-health: &health
  interval: 5s
  timeout: 20s
  start_period: 90s
  retries: 3

x-line-up: &line-up
  trains: { condition: service_healthy }
  palezieux: { condition: service_healthy }
  corberon: { condition: service_healthy }
  chexbres: { condition: service_healthy }

services:
  broker:
    image: eclipse-mosquitto:2
    volumes: ["./broker/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro"]
    ports: ["127.0.0.1:${BLOCKLINE_MQTT_PORT:-1883}:1883"]
    restart: on-failure
    healthcheck:
      test: [CMD, mosquitto_pub, -t, health, -n]
      interval: 2s
      retries: 15

  trains:
    <<: *part
    build: .
    depends_on:
      broker: { condition: service_healthy }
    command: host
    volumes: ["trains:/state"]
    healthcheck: { <<: *health, test: [CMD, blockline, status, --post, host] }

  palezieux:
    <<: *part
    command: post palezieux --headless --auto
    volumes: ["palezieux:/state"]
    healthcheck: { <<: *health, test: [CMD, blockline, status, --post, palezieux] }

  corberon:
    <<: *part
    command: post corberon --headless --auto
    volumes: ["corberon:/state"]
    healthcheck: { <<: *health, test: [CMD, blockline, status, --post, corberon] }

  chexbres:
    <<: *part
    command: post chexbres --headless --auto
    volumes: ["chexbres:/state"]
    healthcheck: { <<: *health, test: [CMD, blockline, status, --post, chexbres] }

  demo:
    <<: *blockline
    command: demo --attach
    depends_on: *line-up

  web:
    <<: *part
    command: web --listen 0.0.0.0:8902
    depends_on: *line-up
    volumes: ["web:/state"]
    ports: ["127.0.0.1:8902:8902"]
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8902/health')"]

  kiosk:
    image: blockline
    build: .
    profiles: [kiosk]
    init: true
    restart: unless-stopped
    command: web --start-line --kiosk --listen 0.0.0.0:8903
    environment:
      BLOCKLINE_LANG: ${BLOCKLINE_LANG:-en}
    volumes: ["kiosk:/state"]
    ports: ["127.0.0.1:8903:8903"]
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8903/health')"]

volumes:
  kiosk:
  trains:
  palezieux:
  corberon:
  chexbres:
  web:
