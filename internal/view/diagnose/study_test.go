//go:build study

package diagnose

import (
	"fmt"
	"testing"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// TestStudyRates measures how often a diagnosis fails the right model and a wrong one.
func TestStudyRates(t *testing.T) {
	margins := map[string]func(float64) float64{"uniform": uniform, "raw": pareto, "tied": counts}
	for _, c := range []struct {
		truth, model string
		tau          float64 // of the model, or zero to fit it; the truth has 0.5
		d, n, runs   int
		margin       string
	}{
		{"clayton", "clayton", 0.5, 2, 500, 200, "uniform"},
		{"gumbel", "gumbel", 0.5, 2, 50, 400, "raw"},
		{"gumbel", "gumbel", 0.5, 5, 200, 100, "tied"},
		{"gaussian", "gaussian", 0.5, 15, 100, 100, "raw"},
		{"clayton", "clayton", 0.5, 100, 50, 50, "uniform"},
		{"gumbel", "gumbel", 0, 2, 500, 100, "raw"},
		{"gumbel", "gumbel", 0, 2, 500, 100, "tied"},
		{"gumbel", "gumbel", 0.4, 2, 500, 50, "uniform"},
		{"clayton", "gumbel", 0, 2, 100, 100, "raw"},
		{"clayton", "gumbel", 0, 2, 500, 50, "tied"},
		{"gumbel", "gaussian", 0, 2, 500, 50, "raw"},
		{"t", "gaussian", 0, 2, 500, 50, "raw"},
		{"t", "gaussian", 0, 5, 300, 30, "raw"},
		{"frank", "gaussian", 0, 15, 200, 20, "raw"},
		{"gumbel", "clayton", 0, 100, 100, 10, "raw"},
	} {
		t.Run(fmt.Sprintf("%s_as_%s,tau=%g,d=%d,n=%d,%s", c.truth, c.model, c.tau, c.d, c.n, c.margin), func(t *testing.T) {
			failures := 0
			for run := range c.runs {
				data := draw(flat(c.truth, 0.5, c.d), c.n, uint64(1000+run), margins[c.margin])
				var m copula.Model
				if c.tau == 0 {
					m = fitted(t, c.model, data)
				} else {
					m = flat(c.model, c.tau, c.d)
				}
				if !must(Run(t.Context(), m, data, Options{Seed: uint64(run)})).Passed() {
					failures++
				}
			}
			t.Logf("failed %d of %d", failures, c.runs)
			if right := c.truth == c.model && (c.tau == 0 || c.tau == 0.5); right && failures > 2+c.runs/25 || !right && failures < c.runs/2 {
				t.Error("too many false alarms, or too few true ones")
			}
		})
	}
}

func fitted(t *testing.T, name string, data *table.Table) copula.Model {
	return must(fit.Fit(t.Context(), must(must(family.New(name)).Over(data.Names()...)), data, fit.Options{})).Model
}
