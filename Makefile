export CGO_ENABLED = 0

.PHONY: build demo test test-notebooks lint bench papers study generate

build:
	go build -o bin/sklar ./cmd/sklar

demo: build
	@mkdir -p out
	bin/sklar run notebooks/scripts/weather.sklar --html out/weather.html
	@echo "The report is in out/weather.html."

test:
	go test ./...

# Needs Jupyter and Chromium: see docs/notebook.md.
test-notebooks:
	kernel/jupytertest/run

lint:
	@test -z "$$(gofmt -l .)" || { echo "gofmt would change:"; gofmt -l .; exit 1; }
	go build ./...
	go vet -tags study ./...
	golangci-lint run --build-tags study
	cd internal/vec/gen && go vet ./... && golangci-lint run

# Pass flags and workloads in BENCH, as in make bench BENCH="-scaling vine".
bench:
	go run ./bench $(BENCH)

papers: build
	@mkdir -p out
	for paper in zimmerman kurowicka-cooke brechmann; do \
		bin/sklar run notebooks/$$paper.ipynb --set full=true --html out/$$paper.html || exit 1; done

# The long simulation studies behind the figures in docs/.
study:
	go test -tags study -run Study -timeout 2h -v ./...

generate:
	go generate ./...
