package calibration

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// byLoadings is oneFactor, declared as a factor model.
func byLoadings(df float64, loadings ...float64) reference {
	r := oneFactor(df, loadings...)
	family, _, _ := strings.Cut(r.script, "corr = ")
	r.name += " by loadings"
	r.script = fmt.Sprintf("%sloadings = %s) { x1..x%d }", family, strings.ReplaceAll(fmt.Sprint(loadings), " ", ", "), r.dim)
	return r
}

func TestOrthantsOfFactorModels(t *testing.T) {
	mixed := []float64{0.9, -0.5, 0.7, 0.3, -0.2, 0.8, 0.6, 0.95, 0.1, 0.5}
	for _, df := range []float64{0, 4} {
		run(t, pooled(fmt.Sprint("df ", df), byLoadings(df, mixed...).orthants(16), byLoadings(df, 0.999, 0.9, 0.5).orthants(8),
			byLoadings(df, slices.Repeat([]float64{0.7, 0.8}, 30)...).orthants(16)))
	}
}

// loadingsCell takes the parameters in turn, as they are too many to judge each by its own rate.
func loadingsCell(model, truth string, rows, trials int, options string) cell {
	c := fitCell(model, truth, rows, trials, options)
	c.trial = fmt.Sprintf(`
		p = fit(free(m), sample(m, %d, seed = i), %s).parameters
		k = 1 + i %% rows(p)
		held = {estimate: covers(p.estimate[k], p.se[k], %s[k])}`, rows, options, truth)
	return c
}

func TestErrorsOfLoadings(t *testing.T) {
	const two = "m = gaussian(loadings = table(f1 = [0.8, 0.3, 0.6, 0.5, 0.7, 0.2], f2 = [0, 0.7, 0.3, -0.4, 0.2, 0.6]))"
	run(t, loadingsCell(two, "[0.8, 0.3, 0.7, 0.6, 0.3, 0.5, -0.4, 0.7, 0.2, 0.2, 0.6]", 200, 200, ""))
	run(t, loadingsCell("m = t(loadings = [0.8, 0.6, 0.7], df = 4)", "[0.8, 0.6, 0.7, 4]", 500, 160, ""))
	for _, options := range []string{"", uniformMargins} {
		run(t, loadingsCell("m = gaussian(loadings = repeat(0.6, 20))", "repeat(0.6, 20)", 100, 200, options))
	}
}

// The mean loss of a book is the sum of its probabilities, whatever the copula.
func TestErrorsOfABook(t *testing.T) {
	for _, quasi := range []bool{false, true} {
		run(t, cell{name: fmt.Sprint("quasi = ", quasi), trials: 200, setup: `
			pd = table(p = [0.001 + 0.0003 * i for i in 1..100]).p
			m = with_margins(t(loadings = 0.3 + 10 * pd, df = 6), bernoulli(pd))`, trial: fmt.Sprintf(`
			r = risk(m, 20_000, levels = 0.9, quasi = %v, seed = i)
			held = {mean: covers(r.mean, r.mean_se, sum(pd))}`, quasi)})
	}
}
