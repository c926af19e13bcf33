# Two sequencers, a host of shards, three NATS servers and Prometheus. docs/deployment.md says how to use it.
x-strikeline: &strikeline
  image: strikeline
  build: { context: ../.., dockerfile: deploy/compose/Dockerfile }
  volumes: ["./strikeline.toml:/etc/strikeline.toml:ro", "keys:/keys"]

x-host: &host
  <<: *strikeline
  init: true
  restart: unless-stopped
  stop_grace_period: 90s
  depends_on:
    keys: { condition: service_completed_successfully }
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:7705/healthz')"]

x-nats: &nats
  image: nats:2.12
  restart: unless-stopped

services:
  keys:
    <<: *strikeline
    command: keys ALICE BOB --dir /keys
  sequencer-a:
    <<: *host
    command: up /etc/strikeline.toml --host a
  sequencer-b:
    <<: *host
    command: up /etc/strikeline.toml --host b
  shards:
    <<: *host
    command: up /etc/strikeline.toml --host c
  nats-a:
    <<: *nats
    command: --config /etc/nats.conf --name nats-a
    volumes: ["./nats.conf:/etc/nats.conf:ro", "nats-a:/data"]
  nats-b:
    <<: *nats
    command: --config /etc/nats.conf --name nats-b
    volumes: ["./nats.conf:/etc/nats.conf:ro", "nats-b:/data"]
  nats-c:
    <<: *nats
    command: --config /etc/nats.conf --name nats-c
    volumes: ["./nats.conf:/etc/nats.conf:ro", "nats-c:/data"]
  prometheus:
    image: prom/prometheus:v3.5.0
    volumes: ["../prometheus:/etc/prometheus:ro"]
    ports: ["127.0.0.1:9090:9090"]

volumes: { keys: {}, nats-a: {}, nats-b: {}, nats-c: {} }
