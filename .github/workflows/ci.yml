name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    services:
      postgres:
        image: postgres:15
        env:
          POSTGRES_HOST_AUTH_METHOD: trust
        ports: ["127.0.0.1:5432:5432"]
        options: --health-cmd "pg_isready -h 127.0.0.1" --health-interval 2s --health-retries 30
      rabbitmq:
        image: rabbitmq:4.1-alpine
        ports: ["127.0.0.1:5672:5672"]
        options: --health-cmd "su-exec rabbitmq rabbitmq-diagnostics -q check_port_connectivity" --health-interval 5s --health-retries 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - name: Start NATS with JetStream
        run: docker run --detach --publish 127.0.0.1:4222:4222 nats:2.11-alpine --jetstream
      # This also installs PostgreSQL's server programs for the failover test, if the runner lacks them.
      - run: .ci/run
        env:
          COUPONRY_TEST_CHROMIUM: google-chrome # on the runner already; Ubuntu's chromium package only installs a snap

  # .ci/run uses a pinned database and the installed Go. This job uses the newest of both.
  vulnerabilities:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version: 1.26.x
          check-latest: true
      - run: make vuln VULNDB_VERSION=latest STRICT=1

  release:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # the check pushes the commit, which a shallow clone cannot do
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - run: .ci/check-release

  eventstoredb:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - name: Make keys for this run
        run: printf 'COUPONRY_ADMIN_KEY=%s\nCOUPONRY_SECRET=%s\n' "$(openssl rand -hex 32)" "$(openssl rand -hex 32)" > .env
      - name: Start the real server, and Couponry from its Dockerfile
        run: docker compose up --build --wait
      - name: Run the contract suite against the real server
        run: go test -race -v -run TestContractOnARealServer ./adapters/eventstoredb
        env:
          COUPONRY_TEST_ESDB: esdb://127.0.0.1:2113?tls=false
      - name: Write before and after a restart of the server, and verify the ledger
        run: |
          key=$(sed -n 's/^COUPONRY_ADMIN_KEY=//p' .env)
          create() {
            curl --fail --silent --show-error --retry 30 --retry-delay 2 http://127.0.0.1:8080/v1/coupons \
              -H "X-API-Key: $key" -H "Idempotency-Key: $1" \
              -d '{"name": "Ten", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "once"}}'
          }
          create before
          docker compose restart eventstoredb
          create after
          docker compose exec -T couponry couponry verify
      - if: failure()
        run: docker compose logs
