# NATS, Postgres and karmasim's services on one machine. See docs/operation/deployment.md.
name: karmasim

x-nats: &nats
  KARMASIM_NATS: nats://karmasim:${NATS_PASSWORD:?write .env as docs/operation/deployment.md shows}@nats:4222
  KARMASIM_LOG_FORMAT: json
  KARMASIM_MONITOR: 0.0.0.0:9090 # on the compose network only

x-both: &both
  <<: *nats
  KARMASIM_POSTGRES: postgres://karmasim:${POSTGRES_PASSWORD:?write .env as docs/operation/deployment.md shows}@postgres:5432/karmasim?sslmode=disable

x-karmasim: &karmasim
  build: .
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-service: &service
  <<: *karmasim
  environment: *nats
  restart: unless-stopped
  stop_grace_period: 1m
  depends_on:
    nats: {condition: service_healthy}
  healthcheck:
    test: [CMD, karmasim, health, "http://127.0.0.1:9090/readyz"]
    interval: 10s
    timeout: 6s
    start_period: 30s

services:
  nats:
    image: nats:2.15.3-alpine
    command: [--config, /etc/nats/karmasim.conf]
    environment:
      # NATS parses the value, and without the inner quotes could take it for a number.
      KARMASIM_NATS_PASSWORD: '"${NATS_PASSWORD:?write .env as docs/operation/deployment.md shows}"'
    volumes:
      - ./deploy/nats.conf:/etc/nats/karmasim.conf:ro
      - nats:/data
    ports: ["127.0.0.1:${NATS_PORT:-4222}:4222"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:8222/healthz"]
      interval: 5s
      timeout: 5s
      start_period: 5m

  postgres:
    image: postgres:17.6-alpine
    command: [postgres, -c, max_locks_per_transaction=1024] # for queries over thousands of ledgers
    environment:
      POSTGRES_USER: karmasim
      POSTGRES_DB: karmasim
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?write .env as docs/operation/deployment.md shows}
    volumes:
      - postgres:/var/lib/postgresql/data
    shm_size: 1gb
    ports: ["127.0.0.1:${POSTGRES_PORT:-5432}:5432"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, karmasim]
      interval: 5s
      timeout: 5s
      start_period: 5m

  engine:
    <<: *service
    command: [engine]

  designer:
    <<: *service
    command: [designer]

  recorder:
    <<: *service
    command: [recorder]
    environment: *both
    depends_on:
      nats: {condition: service_healthy}
      postgres: {condition: service_healthy}

  dashboard:
    <<: *service
    command: [dashboard]
    environment:
      <<: *both
      KARMASIM_LISTEN: 0.0.0.0:8080
      KARMASIM_TOKEN: ${DASHBOARD_TOKEN:?write .env as docs/operation/deployment.md shows}
    ports: ["127.0.0.1:${DASHBOARD_PORT:-8080}:8080"]
    depends_on:
      nats: {condition: service_healthy}
      postgres: {condition: service_healthy}

  # For single commands: docker compose run --rm cli runs
  cli:
    <<: *karmasim
    profiles: [cli]
    # Scenarios come from this folder and reports go to it, so the user must be one who can write there.
    volumes: ["${WORK_FOLDER:-.}:/work"]
    working_dir: /work
    user: ${CLI_USER:-1000:1000}
    environment:
      <<: *both
      KARMASIM_LOG_FORMAT: text

volumes:
  nats:
  postgres:
