# docs/deployment.md explains this file. tests/e2e/system/test_compose.py starts its commands.
name: sunrank

x-sunrank: &sunrank
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-environment: &environment
  SUNRANK_SECRET_KEY: ${SUNRANK_SECRET_KEY:?Set it to a long random text}
  PGPASSWORD: ${POSTGRES_PASSWORD:?Set it to a long random text}
  DATABASE_URL: postgresql://sunrank@postgres:5432/sunrank
  REDIS_URL: redis://redis:6379/0
  # The health check calls the server by its loopback address.
  SUNRANK_ALLOWED_HOSTS: ${SUNRANK_ALLOWED_HOSTS:-localhost},127.0.0.1
  # These are passed on if they are set.
  SUNRANK_API_REQUESTS_PER_MINUTE:
  SUNRANK_CSRF_ORIGINS:
  SUNRANK_EMAIL_FROM:
  SUNRANK_EMAIL_HOST:
  SUNRANK_EMAIL_PASSWORD:
  SUNRANK_EMAIL_PORT:
  SUNRANK_EMAIL_TLS:
  SUNRANK_EMAIL_USER:
  SUNRANK_HSTS_SECONDS:
  SUNRANK_HTTPS:
  SUNRANK_JOB_SILENCE_SECONDS:
  SUNRANK_LOG_LEVEL:
  SUNRANK_MAP_ATTRIBUTION:
  SUNRANK_MAP_TILES_URL:
  SUNRANK_NSRDB_API_KEY:
  SUNRANK_NSRDB_EMAIL:
  SUNRANK_NSRDB_URL:
  SUNRANK_OIDC_ALGORITHM:
  SUNRANK_OIDC_CLIENT_ID:
  SUNRANK_OIDC_CLIENT_SECRET:
  SUNRANK_OIDC_CREATE_USERS:
  SUNRANK_OIDC_ISSUER:
  SUNRANK_OIDC_NAME:
  SUNRANK_OPENEI_API_KEY:
  SUNRANK_OPENEI_URL:
  SUNRANK_PVGIS_URL:
  SUNRANK_QUEUE:
  SUNRANK_SIGN_IN_ATTEMPTS:
  SUNRANK_TRUSTED_PROXIES:

services:
  web:
    <<: *sunrank
    command: [sunrank, serve, --host, 0.0.0.0, --port, "8000"]
    environment: *environment
    ports: ["${SUNRANK_PUBLISH:-127.0.0.1:8000}:8000"]
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_started}
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          import http.client, sys;
          server = http.client.HTTPConnection("127.0.0.1", 8000, timeout=10);
          server.request("GET", "/healthz");
          sys.exit(server.getresponse().status != 200)
      interval: 15s
      timeout: 12s
      start_period: 5m

  worker:
    <<: *sunrank
    command: [sunrank, worker]
    environment:
      <<: *environment
      SUNRANK_WORKER_ALIVE_FILE: /tmp/worker-alive
    deploy:
      replicas: ${SUNRANK_WORKERS:-2}
    stop_grace_period: 1m
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD-SHELL, 'find "$$SUNRANK_WORKER_ALIVE_FILE" -mmin -2 | grep -q .']
      interval: 30s
      start_period: 5m

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: sunrank
      POSTGRES_DB: sunrank
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it to a long random text}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, sunrank]
      interval: 5s
      start_period: 1m

  # The database holds every job, so Redis has nothing worth keeping.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --bind, 0.0.0.0, --port, "6379", --save, ""]
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s

volumes:
  database:
