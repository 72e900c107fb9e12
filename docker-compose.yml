x-closient: &closient
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 15s
  environment:
    DATABASE_URL: postgres://closient@db/closient
    # Kept out of the URL, so that it needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    CLOSIENT_BASE_URL: ${CLOSIENT_BASE_URL:-http://127.0.0.1:8000}
  volumes:
    - data:/data

services:
  web:
    <<: *closient
    command: closient serve --host 0.0.0.0 --no-worker
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      db:
        condition: service_healthy
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 5s
      timeout: 5s
      start_period: 60s

  worker:
    <<: *closient
    command: closient worker
    depends_on:
      web:
        condition: service_healthy

  db:
    image: postgres:18
    restart: unless-stopped
    command: postgres -c max_connections=200 -c shared_buffers=256MB -c jit=off
    shm_size: 256mb
    environment:
      POSTGRES_USER: closient
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, closient]
      interval: 2s
      retries: 30

volumes:
  data:
  postgres:
