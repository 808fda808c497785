# `docker compose up` needs nothing configured. docs/deploy.md says how to get a key.
name: lowpeak

x-lowpeak: &lowpeak
  build:
    context: .
    args:
      VERSION: ${LOWPEAK_VERSION:-devel}
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-database: &database
  DATABASE_URL: postgres://lowpeak@postgres/lowpeak?sslmode=disable
  PGPASSFILE: /secrets/database/pgpass

services:
  lowpeak:
    <<: *lowpeak
    environment:
      <<: *database
      TZ: ${TZ:-UTC}
    ports: ["127.0.0.1:${LOWPEAK_PORT:-8080}:8080"]
    volumes: ["database-secret:/secrets/database:ro"]
    depends_on:
      keys: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8080/readyz"]
      interval: 5s
      start_period: 30s
    stop_grace_period: 30s
    restart: unless-stopped

  rematch:
    <<: *lowpeak
    entrypoint:
      - sh
      - -ec
      - |
        while :; do
          due=$$(date -d "today $$REMATCH_AT" +%s)
          [ "$$due" -gt "$$(date +%s)" ] || due=$$(date -d "tomorrow $$REMATCH_AT" +%s)
          echo "The next rematch is at $$(date -d "@$$due")."
          # In short sleeps, as a sleep does not count the time that the host is suspended.
          while [ "$$(date +%s)" -lt "$$due" ]; do sleep 1; done
          for try in 1 2 3 4 5 6; do lowpeak rematch && break; sleep 300; done
        done
    environment:
      LOWPEAK_URL: http://lowpeak:8080
      LOWPEAK_API_KEY_FILE: /secrets/rematch/key
      REMATCH_AT: ${LOWPEAK_REMATCH_AT:-20:00}
      TZ: ${TZ:-UTC}
    volumes: ["rematch-secret:/secrets/rematch:ro"]
    depends_on:
      lowpeak: {condition: service_healthy}
    init: true # or the shell, as process 1, would ignore SIGTERM
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: lowpeak
      POSTGRES_PASSWORD_FILE: /secrets/database/password
      POSTGRES_INITDB_ARGS: --data-checksums
    # Statements and error details could quote a patient reference.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse]
    volumes:
      - database:/var/lib/postgresql/data
      - database-secret:/secrets/database:ro
    depends_on:
      passwords: {condition: service_completed_successfully}
    healthcheck:
      # Over TCP, which the temporary server of the first start does not open.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, lowpeak]
      interval: 2s
      start_period: 60s
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
      - prometheus-secret:/secrets/prometheus:ro
    depends_on:
      keys: {condition: service_completed_successfully}
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /secrets/grafana/password
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/lowpeak.json
    ports: ["127.0.0.1:${GRAFANA_PORT:-3000}:3000"]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
      - grafana-secret:/secrets/grafana:ro
    depends_on:
      passwords: {condition: service_completed_successfully}
    restart: unless-stopped

  # These two run once at each `up`, as root because a new volume is root's. Each
  # secret has a volume of its own, so that a container sees only those it needs.
  passwords:
    <<: *lowpeak
    user: root
    network_mode: none
    working_dir: /secrets
    entrypoint:
      - sh
      - -ec
      - |
        for file in database/password grafana/password; do
          [ -s $$file ] || od -An -N24 -tx1 /dev/urandom | tr -d ' \n' > $$file
        done
        echo "*:*:*:lowpeak:$$(cat database/password)" > database/pgpass
    volumes:
      - database-secret:/secrets/database
      - grafana-secret:/secrets/grafana

  keys:
    <<: *lowpeak
    user: root
    working_dir: /secrets
    entrypoint:
      - sh
      - -ec
      - |
        # Always new, so that the files agree with the database after a restore too.
        renew() {
          lowpeak keys revoke "compose-$$1" 2>/dev/null || true
          lowpeak keys create --name "compose-$$1" --role "$$2" > "$$1/key"
        }
        renew prometheus read
        renew rematch operate
    environment: *database
    volumes:
      - database-secret:/secrets/database:ro
      - prometheus-secret:/secrets/prometheus
      - rematch-secret:/secrets/rematch
    depends_on:
      postgres: {condition: service_healthy}

volumes:
  database:
  prometheus:
  grafana:
  database-secret:
  grafana-secret:
  prometheus-secret:
  rematch-secret:
