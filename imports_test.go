package sklar

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers runs from the top down, and so do the packages within each. A package imports only those that come after it.
var layers = []struct{ folder, packages string }{
	{"", "cmd/sklar bench tools/dist ."},
	{"internal/testkit/", "calibration lawtest selftest"},
	{"", "kernel kernel/internal/gonb kernel/internal/report kernel/internal/jupyter"},
	{"", "internal/cli/serve copula/notebook stdlib stdlib/internal/python interp dsl internal/cli"},
	{"internal/lang/", "value syntax"},
	{"copula/", "show"},
	{"internal/view/", "exchange display diagnose plot"},
	{"internal/series/", "backtest garch"},
	{"internal/stream/", "aggregate fanout risk importance column"},
	{"copula/", "datafile fit"},
	{"internal/", "period describe"},
	{"", "copula/kendall copula/vine copula/nest copula copula/family copula/margin"},
	{"internal/law/", "predict catalog tll factor univariate condition correlation written level orthant interval archimax archimedean elliptical frailty pair sobol block"},
	{"internal/data/", "ipynb tablefile summary rank table dates"},
	{"internal/num/", "fourier optimise formula taylor special vec"},
	{"internal/base/", "atomicfile memory parallel release suggest"},
}

func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/sklar-lang/sklar"
	listed, err := exec.Command("go", "list", "-f", "{{.ImportPath}} {{join .Imports \" \"}}", "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	var order []string
	for _, layer := range layers {
		for name := range strings.FieldsSeq(layer.packages) {
			order = append(order, strings.TrimSuffix(module+"/"+layer.folder+name, "/."))
		}
	}
	unmet := slices.Clone(order)
	for line := range strings.Lines(string(listed)) {
		paths := strings.Fields(line)
		rank := slices.Index(order, paths[0])
		if rank < 0 {
			t.Errorf("%s has no place among the layers", paths[0])
		}
		unmet = slices.DeleteFunc(unmet, func(path string) bool { return path == paths[0] })
		for _, imported := range paths[1:] {
			if theirs := slices.Index(order, imported); theirs >= 0 && theirs < rank {
				t.Errorf("%s imports %s, which is above it", paths[0], imported)
			}
		}
	}
	if len(unmet) > 0 {
		t.Errorf("the layers name packages that are not there: %v", unmet)
	}
}
