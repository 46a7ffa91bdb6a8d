# A small cluster on one machine. docs/kubernetes.md says how to start it.
name: hull

x-node: &node
  build: .
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }
  environment:
    INSTANCE_SECRET: ${INSTANCE_SECRET:?put INSTANCE_SECRET in .env}
    POSTGRES_URL: postgres://hull:${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in .env}@postgres/hull
    DO_NOT_REQUIRE_SSL: "1"
    REDIS_URL: redis://redis:6379
    STORAGE_DIR: /files
    CONVEX_CLOUD_ORIGIN: ${CONVEX_CLOUD_ORIGIN:-http://127.0.0.1:3210}
    CONVEX_SITE_ORIGIN: ${CONVEX_SITE_ORIGIN:-http://127.0.0.1:3211}
    HULL_CLUSTER_MEMBERS: gateway,functions,storage

services:
  gateway:
    <<: *node
    command: serve --roles gateway --data /data --host 0.0.0.0 --port 3210 --site-port 3211
    ports: ["127.0.0.1:3210:3210", "127.0.0.1:3211:3211"]

  functions:
    <<: *node
    command: serve --roles functions,scheduler --data /data --host 0.0.0.0 --port 3210
    deploy: { replicas: 2 }

  storage:
    <<: *node
    command: serve --roles storage,files --data /data --host 0.0.0.0 --port 3210
    deploy: { replicas: 2 }
    volumes: ["files:/files"]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: hull
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, hull]
      interval: 2s
      retries: 30

  redis:
    image: redis:7.2
    restart: unless-stopped
    command: [--save, ""]

volumes:
  postgres:
  files:
