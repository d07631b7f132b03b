package stdlib

import (
	"testing"
)

func TestRiskGivenACommonShock(t *testing.T) {
	_, notes, err := runScript(t, t.TempDir(), `joint m = gumbel(theta = 1.0015) { x1..x20 ~ bernoulli(0.0003) }
		r = risk(m, 20000, levels = 0.99, given = {x1: 1, x2: 1}, seed = 1)
		assert abs(r.mean - 11.8133) < 3 * r.mean_se and r.mean_se < 0.07
		assert r.var == 20 and r.es == 20 and r.var_low == 20 and r.var_high == 20`)
	if err != nil || notes != "" {
		t.Error(notes, err)
	}
}
