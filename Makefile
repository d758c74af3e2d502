GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

# The packages that start goroutines, or are used from several.
CONCURRENT := ./des/... ./mpishim/... $(addprefix ./internal/analysis/,sweep/... balance/... explain/...)

# The packages whose tests take longest. They start first, so that no core idles at the end.
LONGEST := ./internal/measure/record ./mpishim ./internal/tests/badinput ./cmd/puppet-sim ./des

.PHONY: help test test-slow race lint linter
help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 18

# Tests run programs that go test's cache knows nothing of, hence -count. Vet is in lint.
define run-tests
@log=$$(mktemp); go test -v -count=1 -vet=off -timeout 15m $(1) >$$log 2>&1; status=$$?; \
if [ $$status = 0 ]; then grep -aE '^ok' $$log; else grep -avE '^(=== | *--- PASS)' $$log; fi; \
grep -aoE 'skipped: needs .*' $$log | sort | uniq -c; rm $$log; exit $$status
endef

# Many tests wait on MPI or a browser, so more packages run at once than there are cores.
test: ## Run the tests, and say what was skipped for want of MPI, SimGrid or a browser
	$(call run-tests,-p $$(($$(getconf _NPROCESSORS_ONLN) + 1)) -skip '^TestSlow' $(LONGEST) ./...)

# Some of these time real programs, and need an idle machine, so one package runs at a time.
test-slow: ## Run the rest: the manual's commands, installs, archives and long runs on real MPI
	$(call run-tests,-p 1 -run '^TestSlow' $$(grep -rl --include='*_test.go' '^func TestSlow' . | xargs -n1 dirname | sort -u))

race: ## Run the concurrent packages' tests under the race detector
	go test -race -short $(CONCURRENT)

lint: ## Check formatting, go.mod, types and lints, for every system and both back ends
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go mod tidy -diff
	go build ./...
	go vet ./...
	GOOS=darwin go build ./cmd/puppet-sim ./mpishim
	GOOS=windows go build ./cmd/puppet-sim ./mpishim
	go run $(GOLANGCI_LINT) run ./...
	go run $(GOLANGCI_LINT) run --build-tags mpi ./...

linter:
	go run $(GOLANGCI_LINT) version

include .make/*.mk
