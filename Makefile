export CGO_ENABLED = 0

.PHONY: build test lint

build:
	go build -o bin/sklar ./cmd/sklar

test:
	go test ./...

lint:
	@test -z "$$(gofmt -l .)" || { echo "gofmt would change:"; gofmt -l .; exit 1; }
	go build ./...
	go vet ./...
	golangci-lint run
