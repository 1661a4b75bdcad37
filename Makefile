# Every target compiles with Go's default flags. Another set (-race, -trimpath,
# a second platform) compiles the Graph SDK again, which takes minutes.

ADDRESS    := $(shell sed -n 's/^const address = "\(.*\)"/\1/p' main.go)
VERSION    ?= $(or $(shell git describe --tags --abbrev=0 --match 'v[0-9]*' 2>/dev/null | cut -c2-),0.1.0)
PLUGIN_DIR ?= $(HOME)/.terraform.d/plugins
BIN_DIR    ?= $(HOME)/.local/bin
PLATFORM   := $(shell go env GOOS)_$(shell go env GOARCH)
BINARY     := terraform-provider-entra_v$(VERSION)$(shell go env GOEXE)
COMMAND    := entra-ca$(shell go env GOEXE)

FIND_TERRAFORM := terraform=$$(sh scripts/find-terraform.sh)
WITH_TERRAFORM := $(FIND_TERRAFORM) && TF_ACC_TERRAFORM_PATH=$$terraform

GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
GORELEASER    := github.com/goreleaser/goreleaser/v2@v2.17.0

export CHECKPOINT_DISABLE := 1

.PHONY: build install demo test race lint docs bench fuzz testacc-live package

build:
	@echo "Building the provider. The first build compiles the Graph SDK: about 3 minutes and 5 GB of memory."
	go build -ldflags "-s -w -X main.version=$(VERSION)" -o bin/$(BINARY) .
	go build -ldflags "-s -w -X main.version=$(VERSION)" -o bin/$(COMMAND) ./cmd/entra-ca

install: build
	mkdir -p "$(PLUGIN_DIR)/$(ADDRESS)/$(VERSION)/$(PLATFORM)"
	install -m 755 bin/$(BINARY) "$(PLUGIN_DIR)/$(ADDRESS)/$(VERSION)/$(PLATFORM)/"
	mkdir -p "$(BIN_DIR)"
	install -m 755 bin/$(COMMAND) "$(BIN_DIR)/"

demo:
	@sh scripts/demo.sh

test:
	@echo "The first run compiles the Graph SDK, which takes about 3 minutes."
	$(if $(filter linux_%,$(PLATFORM)),,@echo "The test that signs in with the installed binary needs Linux, and is skipped.")
	$(WITH_TERRAFORM) GOGC=400 go test -timeout 30m ./...

race:
	go test -race ./internal/auth ./internal/graph ./internal/patience ./internal/review
	$(WITH_TERRAFORM) go test -race -timeout 30m -run 'Concurrent|Claims|TakingOver|Scenarios$$|LastTag|OneListing' ./internal/provider

lint:
	@unformatted=$$(gofmt -l .) && test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	go vet ./...
	go run $(GOLANGCI_LINT) run
	$(FIND_TERRAFORM) && "$$terraform" fmt -check -recursive examples

docs:
	@sh scripts/docs.sh "$(ADDRESS)"

bench:
	go test -run '^$$' -bench . ./internal/devicefilter ./internal/access ./internal/analysis
	$(WITH_TERRAFORM) go test -run '^$$' -bench . -benchtime 1x -timeout 30m ./internal/graph ./internal/provider

fuzz:
	go test -run '^$$' -fuzz FuzzAnalyze -fuzztime 5m ./internal/devicefilter

testacc-live:
	$(WITH_TERRAFORM) go test -count 1 -timeout 60m -v -run TestLifecycle ./internal/provider -live

# This platform's release files in dist/, signed if GPG_FINGERPRINT is set.
package:
	mkdir -p bin
	sed 's/^    targets: .*/    targets: [$(PLATFORM)]/' .goreleaser.yml >bin/goreleaser.yml
	VERSION=$(VERSION) go run $(GORELEASER) release --config bin/goreleaser.yml --snapshot --clean $(if $(GPG_FINGERPRINT),,--skip=sign)
	cp terraform-registry-manifest.json dist/terraform-provider-entra_$(VERSION)_manifest.json
