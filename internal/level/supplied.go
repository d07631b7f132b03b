package level

import "github.com/sklar-lang/sklar/internal/vec"

// A Supplied copula can place a point on its level set by given uniforms, one fewer than its variables, and smoothly.
type Supplied interface {
	AtSummaryBy(uniforms []vec.Unit, w vec.Unit, out []vec.Unit)
}

// AtSummaryBy breaks the radius like a stick.
func (a *Archimedean) AtSummaryBy(uniforms []vec.Unit, w vec.Unit, out []vec.Unit) {
	space, left := w.Space(), a.logRadius(w).Copy()
	for j, u := range uniforms {
		mark := space.Mark()
		spared := space.Unit()
		spared.SetPower(u, 1/float64(len(uniforms)-j))
		a.g.Psi(out[j], left.Add(spared.LogQ()))
		left.Accumulate(1, spared.LogP())
		space.Release(mark)
	}
	a.g.Psi(out[len(uniforms)], left)
}

func (c *smooth) AtSummaryBy(uniforms []vec.Unit, w vec.Unit, out []vec.Unit) {
	c.invertAt(out, &c.kendall, w.Logit(), c.crossingOfSummary, uniforms[0].P())
}
