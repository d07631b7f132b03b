package pair

import (
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// QuickCDF is the cdf to within about 1e-12, but not to any share of a small value: from the copula's own QuickCDF
// method if it has one.
func QuickCDF(p block.Pair, u, v vec.Unit) vec.V {
	if quick, ok := p.(interface{ QuickCDF(u, v vec.Unit) vec.V }); ok {
		return quick.QuickCDF(u, v)
	}
	return p.CDF(u, v)
}

func (r reflected) QuickCDF(u, v vec.Unit) vec.V {
	c := QuickCDF(r.base, u.FlipIf(r.first), v.FlipIf(r.second))
	switch {
	case r.first && r.second:
		return c.Add(Excess(u, v))
	case r.first:
		return v.P().Sub(c)
	}
	return u.P().Sub(c)
}
