package orthant

import (
	"context"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Mixed law has variables that are independent given a few common ones, so that an orthant is an integral over those
// alone. It is its own survival law.
type Mixed interface {
	// Uniforms is the most that an integrand takes, or 0 if a Path is the better way.
	Uniforms() int
	// Integrands takes the probability that each variable keeps its bound, and that it passes.
	Integrands(space *vec.Space, p, q []float64) Integrands
}

// Integrands are those of one point.
type Integrands struct {
	// LogInside is the logarithm of what integrates to the probability that all the variables keep their bounds, and depends on
	// the first Commons uniforms. LogOutside is the same for the complement, and has no rare large values where that is small.
	LogInside, LogOutside func(w []vec.Unit) vec.V
	// Centred prepares another LogInside, for where that probability is small.
	Centred       func(space *vec.Space) func(w []vec.Unit) vec.V
	Commons, Cost int
}

// mixedOf gives nil for a law that is integrated along a Path.
func mixedOf(law block.Law) Mixed {
	if mixed, ok := law.(Mixed); ok && mixed.Uniforms() > 0 {
		return mixed
	}
	return nil
}

// IsMixed reports whether AtPoint serves.
func (o *Orthant) IsMixed() bool { return o.own.At == nil && mixedOf(o.law) != nil }

// AtPoint is At for one point of a Mixed law, from each variable's u and 1 − u. It needs no block for each variable.
func (o *Orthant) AtPoint(ctx context.Context, u, complements []float64, effort Effort) (p, q float64, a Accuracy, err error) {
	if o.upper {
		u, complements = complements, u
	}
	point, bounded := make([]probability, len(u)), 0
	for j := range point {
		if point[j] = (probability{u[j], complements[j]}); complements[j] > 0 {
			bounded++
		}
	}
	least, low, high := slices.Min(u), slices.Max(complements), min(1, total(complements))
	if least == 0 || bounded <= 1 {
		return least, low, a, nil
	}
	value, standardError, err := o.integrate(ctx, point, effort)
	a.method = integration
	a.note(value, standardError)
	return min(least, max(1-high, value.p)), min(high, max(low, value.q)), a, err
}

// integrateMixed is integrate for a Mixed law.
func integrateMixed(ctx context.Context, law Mixed, s supplies, point []probability, effort Effort) (value probability, standardError float64, err error) {
	const small = 0.05
	const skewed = 1.5 // In so few dimensions the error comes from the few points far out, and their spread understates it.
	p, q := make([]float64, len(point)), make([]float64, len(point))
	for j, x := range point {
		p[j], q[j] = x.p, x.q
	}
	space := vec.Take()
	defer space.Return()
	space.Context = ctx
	f := law.Integrands(space, p, q)
	termOf := func(logWeight func([]vec.Unit) vec.V, dim int) *term {
		t := &term{dim: dim, cost: f.Cost, guide: func(_ *vec.Stream, w []vec.Unit) vec.V { return logWeight(w) }}
		t.integrand = func(s *vec.Stream, w []vec.Unit) (logWeight, factor vec.V) { return t.guide(s, w), vec.V{} }
		return t
	}
	inside := termOf(f.LogInside, f.Commons)
	if err := s.extend(ctx, inside, 1); err != nil {
		return value, 0, err
	}
	if inside.mean() < small {
		inside = termOf(f.Centred(space), f.Commons)
	}
	if !(inside.mean() > 1-small) {
		e, err := s.sum(ctx, []*term{inside}, effort)
		return probability{e.value, 1 - e.value}, skewed * e.standardError, err
	}
	e, err := s.sum(ctx, []*term{termOf(f.LogOutside, 0)}, effort)
	return probability{1 - e.value, e.value}, skewed * e.standardError, err
}
