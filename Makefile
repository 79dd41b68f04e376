export CGO_ENABLED := 0
export HARDHAT_DISABLE_TELEMETRY_PROMPT := true
export USNODE_BINARY := $(CURDIR)/build/usnode

GOLANGCI_VERSION := v2.15.0
GOLANGCI := build/golangci-lint-$(GOLANGCI_VERSION)
NPM := node_modules/.package-lock.json
# The packages in which goroutines share state.
CONCURRENT := ./internal/chain ./internal/alerts ./node ./node/internal/host/... ./node/internal/renter ./node/internal/s3
END_TO_END := ./test/cli ./test/e2e ./test/ganache ./test/s3 ./test/chaos ./test/release

.PHONY: build test test-contracts test-go test-race test-e2e test-browser clients contracts bindings lint chaos gas bench release

build:
	go build -o $(USNODE_BINARY) ./cmd/usnode

test: test-contracts test-go test-race test-e2e test-browser

test-contracts: contracts
	node scripts/bindings.js --check
	npx hardhat test </dev/null

test-go: $(NPM)
	go test -vet=off $(filter-out $(END_TO_END:./%=github.com/usnode/usnode/%),$(shell go list ./...))

# The race detector needs a C compiler. It watches our code and the standard library:
# watching SQLite and the EVM as well would make it several times as slow.
test-race:
	CGO_ENABLED=1 go test -vet=off -race -short -tags pebblegozstd -ldflags=-w \
		-gcflags='all=-race=false -d=checkptr=0 -dwarf=false' -gcflags='std=-dwarf=false' \
		-gcflags='golang.org/x/sync/...=' -gcflags='github.com/usnode/...=' $(CONCURRENT)

# The Go cache does not know of the binary, so these always run.
test-e2e: build clients $(NPM)
	go test -vet=off -count=1 -timeout 15m $(END_TO_END)

test-browser: build clients contracts
	npm run --silent dapp -- --check
	npm test

clients:
	scripts/install-clients.sh

$(NPM): package-lock.json
	npm ci

contracts: $(NPM)
	npx hardhat compile --quiet </dev/null

bindings: contracts
	node scripts/bindings.js
	$(MAKE) build
	npm run --silent dapp

$(GOLANGCI):
	GOBIN=$(CURDIR)/build go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
	mv build/golangci-lint $@

lint: $(GOLANGCI) $(NPM)
	go vet ./...
	$(GOLANGCI) run
	npx solhint --disc --noPoster --max-warnings 0 'contracts/**/*.sol'
	npm run --silent lint
	npm run --silent typecheck

gas:
	go run ./test/evm/gas

bench: build
	$(USNODE_BINARY) bench
	$(USNODE_BINARY) bench --only memory
	go test -run '^$$' -bench . -benchtime 1x -timeout 30m ./node/internal/renter ./node/internal/host/store

release:
	scripts/release.sh

chaos: build
	go test -vet=off -count=1 -timeout 40m -v ./test/chaos -run TestChaos -kills 200 -seed 1
