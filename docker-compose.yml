# A PostgreSQL server for a team. docs/team-server.md has the steps.
services:
  postgres:
    image: postgres:18.6-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: ctgdb
      POSTGRES_DB: ctgdb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a password of your own}
      POSTGRES_INITDB_ARGS: --auth=scram-sha-256 --locale-provider=builtin --builtin-locale=C.UTF-8
    command:
      - postgres
      - --shared_buffers=1GB
      - --work_mem=64MB
      - --maintenance_work_mem=256MB
      - --max_wal_size=4GB
      - --random_page_cost=1.1
      - --jit=off
      - --log_min_error_statement=panic
      - --log_error_verbosity=terse
    ports:
      - "127.0.0.1:${POSTGRES_PORT:-5432}:5432"
    volumes:
      - database:/var/lib/postgresql
    shm_size: 1gb
    stop_grace_period: 2m
    healthcheck:
      # Over TCP, because the server that the image runs briefly to set itself up listens on its socket alone.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=ctgdb", "--dbname=ctgdb"]
      interval: 5s
      timeout: 5s
      retries: 12

volumes:
  database:
