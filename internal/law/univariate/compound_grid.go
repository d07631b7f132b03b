// The law of S = X₁ + … + X_N on one grid of step h. Let sₖ be the probability that a claim, moved to the grid, is above kh,
// and s(z) = Σ sₖzᵏ. The claim's generating function is 1 − (1 − z)s(z). So, if S is hardly ever below ah,
//
//	Σⱼ P(S > (a + j)h) zʲ = (1 − z⁻ᵃ P(1 − (1 − z)s(z)))/(1 − z)
//
// One FFT gives s(z) at n points of a circle, and another turns the right side into its terms. Working with tails, not
// masses, keeps the digits of small ones. The FFT wraps what lies beyond the grid back onto it, which a radius below 1
// damps. Undoing that damping magnifies rounding errors, so only the first quarter of the terms are used. A claim beyond half
// the grid puts S beyond that quarter whatever its size, so a heavy tail needs no room.
//
// A claim at (k + t)h is shared between k and k + 1 so as to keep its mean, which gives sₖ = ∫ P(X > (k + t)h) dt over (0, 1).
// That adds t(1 − t)h² to its square, which matters if claims are many and small beside h. So near 0 the second difference
// of the masses at k, k + 1 and k + 2 takes away vₖ = E t(1 − t) = ∫ (1 − 2t) P(X > (k + t)h) dt again.

package univariate

import (
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/fourier"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

type grid struct {
	step    float64
	first   float64 // a
	points  int     // n
	damping float64 // −n log |z|
}

// damp multiplies term j by |z| to the power of sign·j.
func (g grid) damp(space *vec.Space, terms []float64, sign float64) []float64 {
	for from := 0; from < len(terms); from += vec.Block {
		mark, part := space.Mark(), terms[from:min(from+vec.Block, len(terms))]
		copy(part, counting(space, from, len(part)).Scale(-sign*g.damping/float64(g.points)).Exp().Mul(space.From(part)).Slice())
		space.Release(mark)
	}
	return terms
}

func counting(space *vec.Space, from, n int) vec.V {
	v := space.New(n)
	for i := range n {
		v.Slice()[i] = float64(from + i)
	}
	return v
}

// tails gives P(S > (a + j)h, and no claim is missing) from the sₖ, which it spoils, of claims that lack some probability.
// noise is the size of the last terms, which damping has left little but their rounding errors.
func (g grid) tails(space *vec.Space, f frequency, claims []float64, missing float64) (tails []float64, noise float64) {
	plan, n := fourier.NewPlan(g.points), float64(g.points)
	spectrum := plan.Forward(g.damp(space, claims, 1))
	for from := 0; from < len(spectrum); from += vec.Block {
		space.Poll()
		mark, part := space.Mark(), spectrum[from:min(from+vec.Block, len(spectrum))]
		k, s := counting(space, from, len(part)), complexes{space.New(len(part)), space.New(len(part))}
		for i, term := range part {
			s.re.Slice()[i], s.im.Slice()[i] = real(term), imag(term)
		}
		gap := complexes{k.Const(-g.damping / n), k.Scale(-2 * math.Pi / n)}.expm1().scale(-1)
		turns := k.Scale(math.Mod(g.first, n) / n)
		shift := complexes{k.Const(g.damping * g.first / n), turns.Sub(turns.Floor()).Scale(2 * math.Pi)}
		sum := f.drop(missing, gap.mul(s), shift).div(gap)
		for i := range part {
			part[i] = complex(sum.re.Slice()[i], sum.im.Slice()[i])
		}
		space.Release(mark)
	}
	terms := plan.Inverse(spectrum)
	last := terms[g.points*7/8 : g.points*15/16]
	return g.damp(space, terms[:g.points/4], -1), max(slices.Max(last), -slices.Min(last))
}

// claims is the law of a claim, or a part of it.
type claims struct {
	survival func(x vec.V) vec.V
	// breaks rise, and between two the survival function is smooth and changes little. It is all but 0 from the last on.
	breaks []float64
}

func claimsOf(space *vec.Space, law block.Margin, atoms []float64) claims {
	logits := []float64{-infinity}
	for y := -24.0; y <= 90; y += 0.125 {
		logits = append(logits, y)
	}
	breaks := slices.Concat(atoms, vec.Apply(space, logits, func(y vec.V) vec.V {
		u := space.Unit()
		u.SetLogit(y)
		return law.Quantile(u)
	}))
	breaks = slices.DeleteFunc(breaks, func(x float64) bool { return !(x >= 0 && x < infinity) })
	slices.Sort(breaks)
	return claims{func(x vec.V) vec.V {
		u := x.Space().Unit()
		law.CDF(u, x)
		return u.Q()
	}, slices.Compact(breaks)}
}

// claimsAt is the part of a law that lies on these atoms.
func claimsAt(atoms, masses []float64) claims {
	above := tailSums(masses)
	return claims{func(x vec.V) vec.V { return x.Map(func(x float64) float64 { return above[upTo(atoms, x)] }) }, atoms}
}

// on gives the sₖ. The step is a power of 2, so that places in cells are exact.
func (c claims) on(space *vec.Space, g grid) []float64 {
	const corrected = 128 // cells; beyond them a claim's square gains less than 2e-5 of itself
	end := min(float64(g.points/2), c.breaks[len(c.breaks)-1]/g.step)
	means, excess := make([]float64, g.points/2), make([]float64, corrected)
	nodes, weights := threePoints()
	var starts, widths []float64
	for at, next := 0.0, 0; at < end; {
		for c.breaks[next]/g.step <= at {
			next++
		}
		to := min(math.Floor(at)+1, c.breaks[next]/g.step)
		starts, widths, at = append(starts, at), append(widths, to-at), to
		if len(starts) < vec.Block && at < end {
			continue
		}
		space.Poll()
		mark := space.Mark()
		for i, node := range nodes {
			x := space.From(starts).AddScaled(node, space.From(widths))
			for lane, area := range c.survival(x.Scale(g.step)).Mul(space.From(widths)).Scale(weights[i]).Slice() {
				k := int(starts[lane])
				if means[k] += area; k < corrected {
					excess[k] = math.FMA(area, math.FMA(-2, x.Slice()[lane]-float64(k), 1), excess[k])
				}
			}
		}
		space.Release(mark)
		starts, widths = starts[:0], widths[:0]
	}
	for k, v := range excess {
		means[k], means[k+1] = math.FMA(0.5, v, means[k]), math.FMA(-0.5, v, means[k+1])
	}
	return means
}

// makeFalling replaces each run of terms that rises by its mean, which is the nearest falling sequence in squares.
func makeFalling(terms []float64) {
	var starts []int
	var means []float64
	for i, mean := range terms {
		start := i
		for n := len(means) - 1; n >= 0 && means[n] < mean; n-- {
			mean += (means[n] - mean) * float64(start-starts[n]) / float64(i+1-starts[n])
			start, starts, means = starts[n], starts[:n], means[:n]
		}
		starts, means = append(starts, start), append(means, mean)
	}
	for i, run := len(terms)-1, len(starts)-1; i >= 0; i-- {
		if terms[i] = means[run]; i == starts[run] {
			run--
		}
	}
}
