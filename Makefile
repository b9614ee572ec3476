# Debian's Python is the one that sees quantlib-python.
PYTHON ?= /usr/bin/python3
# The benchmark suites to run; all of them if empty.
SUITE ?=

LINT_VERSION := v2.15.0
LINT := .tools/golangci-lint-$(LINT_VERSION)/golangci-lint

.PHONY: build market test test-cluster lint generate bench

build:
	go build -o bin/calibrate ./cmd/calibrate

market:
	go build -o bin/market ./bench/market

test:
	go test ./...

test-cluster: build market
	deploy/test-cluster.sh

lint: $(LINT)
	go vet ./...
	$(LINT) run ./...
	cd internal/fd/gen && go vet ./... && ../../../$(LINT) run ./...
	$(PYTHON) -m flake8 --version >/dev/null 2>&1 || .ci/apt-install flake8
	$(PYTHON) -m mypy --version >/dev/null 2>&1 || .ci/apt-install mypy
	$(PYTHON) -m flake8 --config bench/setup.cfg bench
	$(PYTHON) -m mypy --config-file bench/setup.cfg bench

generate:
	cd internal/fd/gen && go run . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg fd
	go generate ./internal/synthetic

bench: build market
	@$(PYTHON) -c 'import QuantLib' 2>/dev/null || .ci/apt-install quantlib-python
	@test -x /usr/bin/time || .ci/apt-install time
	@$(PYTHON) -m bench $(SUITE)

$(LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
