x-closient: &closient
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 15s
  environment:
    # Every setting of docs/settings.md, from .env. An empty one counts as unset.
    DATABASE_URL: ${DATABASE_URL:-postgres://closient@db/closient}
    # Kept out of the URL, so that it needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    REDIS_URL: ${REDIS_URL:-}
    EMAIL_URL: ${EMAIL_URL:-}
    CLOSIENT_EMAIL_FROM: ${CLOSIENT_EMAIL_FROM:-}
    CLOSIENT_DATA_DIR: /data
    CLOSIENT_BASE_URL: ${CLOSIENT_BASE_URL:-http://127.0.0.1:8000}
    CLOSIENT_ALLOWED_HOSTS: ${CLOSIENT_ALLOWED_HOSTS:-}
    # Caddy is on this network, and a proxy on the host arrives from its gateway.
    CLOSIENT_TRUSTED_PROXIES: ${DOCKER_SUBNET:-172.29.87.0/24},${CLOSIENT_TRUSTED_PROXIES:-}
    CLOSIENT_HSTS_INCLUDE_SUBDOMAINS: ${CLOSIENT_HSTS_INCLUDE_SUBDOMAINS:-}
    CLOSIENT_HSTS_PRELOAD: ${CLOSIENT_HSTS_PRELOAD:-}
    CLOSIENT_SECRET_KEY: ${CLOSIENT_SECRET_KEY:-}
    CLOSIENT_CHAIN_FACT_DAYS: ${CLOSIENT_CHAIN_FACT_DAYS:-}
    CLOSIENT_LOT_SCAN_DAYS: ${CLOSIENT_LOT_SCAN_DAYS:-}
    CLOSIENT_COUNTRY_HEADER: ${CLOSIENT_COUNTRY_HEADER:-}
    CLOSIENT_CONSUMER_SCAN_DAYS: ${CLOSIENT_CONSUMER_SCAN_DAYS:-}
    CLOSIENT_METRICS_TOKEN: ${CLOSIENT_METRICS_TOKEN:-}
    CLOSIENT_WEBHOOKS_ALLOW_PRIVATE: ${CLOSIENT_WEBHOOKS_ALLOW_PRIVATE:-}
    CLOSIENT_DEBUG: ${CLOSIENT_DEBUG:-}
  volumes:
    - data:/data

services:
  web:
    <<: *closient
    command: closient serve --host 0.0.0.0 --no-worker
    ports:
      # Loopback only: whoever reaches this port may be believed about a shopper's address.
      - 127.0.0.1:8000:8000
    depends_on:
      db:
        condition: service_healthy
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 5s
      timeout: 5s
      # A migration of a large database can take hours. The first success ends this period.
      start_period: 24h

  worker:
    <<: *closient
    command: closient worker
    depends_on:
      web:
        condition: service_healthy

  caddy:
    profiles: [tls]
    image: caddy:2
    restart: unless-stopped
    environment:
      CLOSIENT_BASE_URL: ${CLOSIENT_BASE_URL:-}
      UPSTREAM: web:8000
    ports:
      # IPv4 only: Docker would relay IPv6 from its gateway, and those shoppers would all look like one.
      - 0.0.0.0:80:80
      - 0.0.0.0:443:443
    volumes:
      - ./docs/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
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

networks:
  default:
    ipam:
      config:
        - subnet: ${DOCKER_SUBNET:-172.29.87.0/24}

volumes:
  certificates:
  data:
  postgres:
