# COASTLINE_PASSWORD=... docker compose up --scale worker=2
services:
  web:
    build: .
    ports: ["8050:8050"]
    environment:
      COASTLINE_PASSWORD: ${COASTLINE_PASSWORD:?choose a password}
      COASTLINE_URL: ${COASTLINE_URL:-}
      COASTLINE_REDIS_URL: redis://redis:6379/0
    volumes: ["data:/data"]
    depends_on: [redis]
    restart: unless-stopped

  worker:
    build: .
    command: ["coastline", "worker"]
    environment:
      COASTLINE_REDIS_URL: redis://redis:6379/0
    healthcheck: { disable: true }
    depends_on: [redis]
    restart: unless-stopped

  # A result waits here until the web server saves it, so Redis keeps its data on disk.
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--appendonly", "yes"]
    volumes: ["jobs:/data"]
    restart: unless-stopped

volumes:
  data:
  jobs:
