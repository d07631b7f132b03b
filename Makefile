export CGO_ENABLED = 0

.PHONY: build build-beam demo test test-race test-notebooks test-beam test-install test-readme test-bits test-arm64
.PHONY: test-clients test-python limits fuzz dist lint bench papers study calibration generate

build:
	go build -o bin/sklar ./cmd/sklar

build-beam:
	cd beam && go build -o ../bin/sklar-beam .

demo: build
	@mkdir -p out
	bin/sklar run notebooks/scripts/weather.sklar --html out/weather.html
	@echo "The report is in out/weather.html."

test:
	go test ./...

long-tests = ^($(shell grep '^[TF]' tools/long-tests | paste -s -d '|' -))$$

# Of the long tests, those about threads and Go cells run too.
test-race:
	CGO_ENABLED=1 go test -race -timeout 30m -skip '$(long-tests)' ./...
	CGO_ENABLED=1 go test -race -timeout 30m -run 'Threads|SameBytes|TestGo[A-Z]' ./...

# Needs Jupyter and Chromium: see docs/notebook.md.
test-notebooks:
	kernel/jupytertest/run

# Needs python3, whose output the embedded Python must match.
test-python:
	go test -tags study -run CPython ./stdlib/internal/python

# Needs Python with pandas, and R: .ci/run lists the packages.
test-clients:
	clients/test

# Needs unshare and ip: see docs/scaling.md.
test-beam:
	beam/test

# These four need qemu-user. The first two take the last commit, not the working tree.
test-install:
	tools/test-install

test-readme:
	tools/test-install --readme

test-bits:
	go test -tags study -run SameBits ./internal/num/vec
	GOARCH=arm64 go test -exec qemu-aarch64 ./internal/num/vec
	GOARCH=arm64 go test -exec qemu-aarch64 -timeout 30m -run Pinned ./cmd/sklar

# Emulation is too slow for the long tests, so they run here, where GOAMD64=v3 fuses arithmetic as arm64 does.
test-arm64:
	GOARCH=arm64 go test -exec qemu-aarch64 -timeout 2h -skip '$(long-tests)' ./...
	GOAMD64=v3 go test ./...

limits:
	go test -tags limits -run Limits -v -timeout 30m ./cmd/sklar

fuzz:
	tools/fuzz $(FUZZ)

dist:
	go run ./tools/dist

lint:
	@test -z "$$(gofmt -l .)" || { echo "gofmt would change:"; gofmt -l .; exit 1; }
	go build ./...
	go vet -tags study,limits ./...
	golangci-lint run --build-tags study,limits
	for module in internal/num/vec/gen beam; do (cd $$module && go vet ./... && golangci-lint run) || exit 1; done

# Pass flags and workloads in BENCH, as in make bench BENCH="-scaling vine".
bench:
	go run ./bench $(BENCH)

papers: build
	@mkdir -p out
	for paper in zimmerman kurowicka-cooke brechmann; do \
		bin/sklar run notebooks/$$paper.ipynb --set full=true --html out/$$paper.html || exit 1; done

# The long simulation studies behind the figures in docs/.
study: calibration
	go test -tags study -run Study -timeout 2h -v ./...

# Whether every stated error, interval and p-value holds on hard settings. make test runs a part.
calibration:
	go test ./internal/testkit/calibration -timeout 4h -v -whole

generate:
	go generate ./...
