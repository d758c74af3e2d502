FIRST_RELEASE = 0abb569

# Builds the first release's commands in $$dir, from the git history.
BUILD_RELEASED = set -e; dir=$$(mktemp -d); trap 'rm -rf "$$dir"' EXIT; \
	git archive $(FIRST_RELEASE) | tar -x -C "$$dir"; CGO_ENABLED=0 go build -C "$$dir" -o . ./cmd/...

.PHONY: compare compare-speed
compare: ## Check that seeded random logs and models give the JSON that the first release gave
	@$(BUILD_RELEASED); go test ./des -count=1 -v -run AsReleased -released "$$dir/puppet-sim"; \
	go test ./internal/tests/compat -count=1 -run 'Commands/first' -programs "$$dir"

compare-speed: ## Time the benchmark workloads beside the first release
	@$(BUILD_RELEASED); go run ./internal/dev/bench --released "$$dir/puppet-sim" released
