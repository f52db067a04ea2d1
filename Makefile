VERSION   ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
BUILD      = CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

LINT_VERSION = v2.15.0
LINT         = .tools/golangci-lint-$(LINT_VERSION)/golangci-lint

# The race detector needs a C compiler; without one the tests run plain.
RACE = $(if $(filter 1,$(shell go env CGO_ENABLED)),-race)

.PHONY: build test lint bench simulate fuzz openapi dist

build:
	$(BUILD) -o couponry ./cmd/couponry

# Vet is part of lint.
test:
	go test $(RACE) -vet=off -timeout 15m ./...

lint: $(LINT)
	$(LINT) run ./...

$(LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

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
		cp -R LICENSE README.md docs dist/$$name && tar -C dist -czf dist/$$name.tar.gz $$name && rm -r dist/$$name || exit 1; \
	done
	cd dist && shasum -a 256 *.tar.gz > SHA256SUMS
