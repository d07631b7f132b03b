package univariate

import (
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A likelihood grows without bound in three ways.
//
// If m of n values are equal, and the tail falls as |x|^−(1 + α), then a scale σ → 0 about that value multiplies the
// likelihood by σ^(α(n − m) − m). That grows for α < m/(n − m), so the t laws, gev and gpd, whose α can be small, can collapse.
//
// The densities of gev and gpd have a pole at their upper end if the shape is below −1, and that end can run to the greatest value.
//
// So has that of a gamma or Weibull law at its lower end if the shape is below 1, and a shift can bring that end to the least value.

// withoutBound gives the cause and a remedy if the search has ended in one of these ways, and otherwise "".
func (s *search) withoutBound(at []float64, regular bool) string {
	if s.kind.movingEnd && !regular && len(s.moved) > 0 {
		if cause := s.poleAtEnd(at); cause != "" {
			return cause
		}
	}
	if !s.kind.collapses || len(s.moved) == 0 {
		return ""
	}
	values, _ := s.values(at)
	for i, p := range s.kind.parameters {
		// The search keeps a free shape above −1.
		if p.domain == tailShape && (values[i] < -1 || values[i] < -0.99 && slices.Contains(s.moved, i)) {
			return fmt.Sprintf("the upper end of the law runs to the greatest value, %v; give a shape above -1, or take another margin", s.data.max)
		}
	}
	// A spike is so many times the density that would spread all the mass from a value to the next. A search that has
	// stalled short of a regular maximum may not have come far.
	spike := 1.0
	if regular {
		spike = 1000
	}
	terms := vec.Apply(s.space, s.centred, s.centredLaw(at).LogPDF)
	top := slices.Index(terms, slices.Max(terms))
	equal, gap := s.data.around(s.data.sorted[top])
	if terms[top]+vec.Log(gap) < vec.Log(spike) {
		return ""
	}
	return fmt.Sprintf("the law collapses on the value %v, which is %d of the %d; take a margin with a lighter tail, a discrete one or empirical",
		s.data.sorted[top], equal, len(terms))
}

// poleAtEnd tells of an end of the support that has come to rest on a value, with a density that rises towards it.
func (s *search) poleAtEnd(at []float64) string {
	values, _ := s.values(at)
	law := s.kind.law(values)
	for _, side := range [][2]float64{{s.data.min, -infinity}, {s.data.max, infinity}} {
		_, gap := s.data.around(side[0])
		distance := side[0] - quantileAt(law, side[1])
		terms := vec.Apply(s.space, []float64{side[0] - math.Copysign(gap/1e4, side[1]), side[0] - math.Copysign(gap/100, side[1])}, law.LogPDF)
		if math.Abs(distance) < gap/1000 && terms[0] > terms[1]+1e-3 {
			return fmt.Sprintf(`an end of the law runs to the value %v, where its density has a pole; fit it with method = "lmoments", or take another margin`, side[0])
		}
	}
	return ""
}

// around counts the values that equal x but for rounding, and gives the distance to the nearest other.
func (d *described) around(x float64) (equal int, gap float64) {
	rounding := 1e-15*math.Abs(x) + 1e-12*min(d.sd, d.quantile(0.9)-d.quantile(0.1))
	gap = d.max - d.min
	for _, y := range d.sorted {
		if distance := math.Abs(y - x); distance <= rounding {
			equal++
		} else {
			gap = min(gap, distance)
		}
	}
	return equal, gap
}
