VERSION   ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
BUILD      = CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

LINT_VERSION = v2.15.0
LINT         = .tools/golangci-lint-$(LINT_VERSION)/golangci-lint

VULN_VERSION = v1.10.0
VULN         = .tools/govulncheck-$(VULN_VERSION)/govulncheck

# The tests of the Stripe commands check their requests against this. It is kept out of go.mod.
STRIPE_MOCK_VERSION = v0.203.0
STRIPE_MOCK         = .tools/stripe-mock-$(STRIPE_MOCK_VERSION)/stripe-mock
test test-long: export PATH := $(CURDIR)/$(dir $(STRIPE_MOCK)):$(PATH)

# Go's vulnerability database is also a module. For the newest: make vuln VULNDB_VERSION=latest
VULNDB_VERSION = v0.0.0-20261105234957-e22db6528018

# The race detector needs a C compiler; without one the tests run plain. Its checks
# of pointer arithmetic are left out of SQLite, which is translated C and full of it.
RACE = $(if $(filter 1,$(shell go env CGO_ENABLED)),-race -gcflags=modernc.org/...=-d=checkptr=0)

# The tests of these packages make no concurrent calls and have no long form. "make test" runs
# them whole, and the race detector would only slow them down.
SEQUENTIAL = /domain|/internal/(codefile|frozen)|/adapters/(exportfile|invoicefile|table|wire)

# The same goes for these tests in other packages.
SEQUENTIAL_TESTS = Golden|Redact|TheGuides|TheChart

# These take minutes under the race detector. The service's own tests use the same engine, console and connector with it.
WITHOUT_RACE = ./adapters/console ./commands/rules ./commands/simulation ./cmd/internal/stripe/connector

# The console's tests that have a long form. "make test" runs all its others in full.
LONG_CONSOLE_TESTS = TestBrowserFindsEveryPageAccessibleInBothThemes|TestBrowserFindsTheStripePagesAccessible

.PHONY: build test test-long lint typecheck vuln compat compat-baseline bench simulate fuzz openapi dist

build:
	$(BUILD) -o couponry ./cmd/couponry

# Vet is part of lint. Many tests wait for timers or servers, so more run at once than there are cores.
# test, lint, typecheck and compat use the default build flags, so they share one compilation.
test: $(STRIPE_MOCK)
	go test -vet=off -short -parallel 6 -timeout 20m ./...

test-long: $(STRIPE_MOCK)
	go test -vet=off -timeout 20m ./adapters/console -run '$(LONG_CONSOLE_TESTS)'
	go test -vet=off -parallel 4 -timeout 20m ./commands/rules ./commands/simulation ./cmd/internal/stripe/connector
	go test -vet=off $(RACE) -short -parallel 4 -skip 'SimulationOf|HistoriesOf' ./commands/simulation
	go test -vet=off $(RACE) -parallel 4 -timeout 20m -skip '$(SEQUENTIAL_TESTS)' \
		$$(go list ./... | grep -Ev '($(SEQUENTIAL))(/|$$)' | grep -vFx "$$(go list $(WITHOUT_RACE))")

lint: $(LINT)
	$(LINT) run ./...

typecheck:
	go build ./...

vuln: $(VULN)
	.ci/check-vulnerabilities $(VULN) $(VULNDB_VERSION)

# Fails if the Go API, the OpenAPI document or the flags break what was released.
compat:
	go -C .ci/compat run .
	go test -vet=off ./cmd/couponry -run ReleasedFlags

# Makes the working tree the baseline. Run it when a release is made, and only then.
compat-baseline: compat
	go -C .ci/compat run . -record
	go test -vet=off ./cmd/couponry -run ReleasedFlagsStillWork -record-flags

$(LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(STRIPE_MOCK):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/stripe/stripe-mock@$(STRIPE_MOCK_VERSION)

$(VULN):
	GOBIN="$(CURDIR)/$(@D)" go install golang.org/x/vuln/cmd/govulncheck@$(VULN_VERSION)

# For a part of it: make bench BENCH='--only embedded --duration 5s'
bench: build
	go run ./cmd/bench ./couponry $(BENCH)

simulate:
	go test ./commands/simulation -timeout 1h -seeds 2000

fuzz:
	for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			go test $$package -run '^$$' -fuzz "^$$target$$" -fuzztime $(or $(FUZZTIME),30s) || exit 1; \
		done; \
	done

openapi:
	go test ./adapters/httpapi -run TestTheCommittedOpenAPIDocumentIsCurrent -update-openapi

dist:
	rm -rf dist
	for platform in $(PLATFORMS); do \
		name=couponry-$(VERSION)-$${platform%/*}-$${platform#*/}; \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} $(BUILD) -o dist/$$name/couponry ./cmd/couponry && \
		cp -R LICENSE README.md deploy docs dist/$$name && tar -C dist -czf dist/$$name.tar.gz $$name && rm -r dist/$$name || exit 1; \
	done
	cd dist && shasum -a 256 *.tar.gz > SHA256SUMS
