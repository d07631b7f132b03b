// A compound margin is the law of S = X₁ + … + X_N, for a number of claims N and sizes Xᵢ ≥ 0 that are all independent.
// It has the mean E N·E X and the variance E N·Var X + Var N·(E X)².
//
// No one grid serves both the body and a heavy tail, so each reaches eight times as far as the one before, and serves beyond it.
// Each is refined until halving its step no longer moves its quantiles, and the last move is the stated error. If claims are
// many, the grids start where S does: by Chernoff's bound, P(S ≤ a) ≤ exp(θa)·P(E exp(−θX)) for any θ > 0.
// Beyond the last grid the tail goes on as a generalised Pareto one, with the severity's power.

package univariate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Compound makes the margin of a frequency and a severity without free parameters.
func Compound(ctx context.Context, count, size Margin) (Margin, error) {
	for _, part := range []Margin{count, size} {
		if _, err := part.Law(); err != nil {
			return Margin{}, fmt.Errorf("%w\nno fit estimates the parts of a compound margin from totals: fit the frequency to counts, and the severity to claims", err)
		}
	}
	k := &kind{name: "compound", program: size.Program(), depth: max(count.kind.depth, size.kind.depth) + 1,
		terms: []Term{{Name: "frequency", Margin: &count}, {Name: "severity", Margin: &size}}}
	if k.depth > deepest {
		return Margin{}, errTooDeep
	}
	f, err := frequencyOf(count)
	if err != nil {
		return Margin{}, err
	}
	if below := vec.Exp(levelAt(size.law().Below, 0).logP); below > 0 {
		return Margin{}, fmt.Errorf("the severity %v is negative with a probability of %.2g, but a claim is 0 or more; put it in truncated(…, min = 0)", size, below)
	}
	err = block.Run(ctx, func(space *vec.Space) error {
		c := &compounding{space: space, frequency: f, severity: size.law()}
		law, err := c.law(quantileAt(count.law(), infinity))
		k.law, k.derived = func([]float64) block.Margin { return law }, []Term{{Name: "error", Number: c.error + size.RelativeError()}}
		n, nSD := count.moments(space)
		x, xSD := size.moments(space)
		k.moments = func([]float64) (mean, sd float64) {
			if n == 0 {
				return 0, 0
			}
			return n * x, math.Sqrt(math.FMA(n*xSD, xSD, nSD*x*nSD*x))
		}
		return err
	})
	return k.with(nil), err
}

// RelativeError estimates the relative error of the quantiles of a compound margin, or of the one that a wrapper holds. It is 0 for any other.
func (m Margin) RelativeError() float64 {
	if k := m.core().orNone(); k.name == "compound" {
		return k.derived[0].Number
	}
	return 0
}

// compounding is the work on one compound law.
type compounding struct {
	space     *vec.Space
	frequency frequency
	severity  block.Margin
	claims    claims
	positive  float64 // P(X > 0)
	// S is hardly ever below least. If that is above 0, its body lies within reach of it.
	least, reach float64
	// atoms and masses are the positive ones of S, which come of claims that all lie in atomic. unlisted is the probability
	// of any other positive claim.
	atoms, masses []float64
	atomic        claims
	unlisted      float64
	error         float64
}

// chernoffLevel is the logarithm of what counts as hardly ever.
const chernoffLevel = -46

func (c *compounding) law(mostClaims float64) (block.Margin, error) {
	zero := levelAt(c.severity.CDF, 0)
	c.positive = vec.Exp(zero.logQ)
	logNil := c.frequency.logAt(c.positive)
	if logNil == 0 {
		return certain(0), nil
	}
	// sized is the quantile of the positive claims that has the share exp(logShare) of them above it.
	sized := func(logShare float64) float64 {
		return quantileAt(c.severity, vec.Log1mExp(zero.logQ+logShare)-zero.logQ-logShare)
	}
	e, median := newExpectation(c.space, c.severity), sized(-math.Ln2)
	if !(median > 1e-280 && median < 1e280) {
		return block.Margin{}, fmt.Errorf("the median claim is %v, which floating point cannot compound; take a severity of less extreme parameters", median)
	}
	atoms := e.atoms[upTo(e.atoms, 0):]
	c.findLeast(e, median)
	c.findAtoms(atoms)
	top := mostClaims * quantileAt(c.severity, infinity)
	if c.atoms != nil && c.severity.Discrete {
		return c.discreteLaw(logNil, top), nil
	}
	c.claims = claimsOf(c.space, c.severity, atoms)
	if c.least == 0 {
		c.reach = max(sized(-1e-7), 1e-12*median)
	}
	x, tails := c.climb()
	if len(x) == 0 || slices.ContainsFunc(tails, math.IsNaN) {
		return block.Margin{}, errors.New("the sum of the claims is beyond floating point; take a lighter tail, or a larger unit")
	}
	return capped(c.knotsOf(logNil, x, tails).law(c.severity.UpperPower), top), nil
}

func (c *compounding) discreteLaw(logNil, top float64) block.Margin {
	if p := vec.Exp(logNil); p > 0 {
		c.atoms, c.masses = slices.Insert(c.atoms, 0, 0), slices.Insert(c.masses, 0, p)
	}
	law := weighted(c.atoms, c.masses)
	quantile := law.Quantile
	law.Sampled, law.Quantile = false, func(u vec.Unit) vec.V { return quantile(u).Where(u.Q().Equal(0), top) }
	return law
}

// findLeast tries θ by halves, but none that would tell single claims apart.
func (c *compounding) findLeast(e expectation, median float64) {
	for theta := 1 / median; theta > 1e-290; theta /= 2 {
		lost := e.of(func(_ vec.Unit, x vec.V) vec.V { return x.Scale(-theta).Expm1().Neg() })
		if lost > c.positive/2 {
			continue
		}
		least := (chernoffLevel - c.frequency.logAt(lost)) / theta
		if !(least > c.least) {
			return
		}
		c.least, c.reach = least, 200/theta
	}
}

// A rung is the tail of S, but for its positive atoms, on one grid. Term j is that at (first + j + ½)·step.
type rung struct {
	grid
	tails []float64
	noise float64
}

// rounding is about the rounding error of term j.
func (r rung) rounding(j int) float64 {
	return r.noise * vec.Exp(r.damping*float64(j)/float64(r.points))
}

func (r rung) x(j float64) float64 { return float64((r.first + j + 0.5) * r.step) }

// rung levels the terms before from, where a coarse grid makes nonsense of the body.
func (c *compounding) rung(from, reach float64, points int) rung {
	step := 4 * reach / float64(points)
	g := grid{step, math.Floor(c.least / step), points, 28}
	r := rung{grid: g}
	r.tails, r.noise = g.tails(c.space, c.frequency, c.claims.on(c.space, g), 0)
	if c.atoms != nil {
		atomic, _ := g.tails(c.space, c.frequency, c.atomic.on(c.space, g), c.unlisted)
		floats.Sub(r.tails, atomic)
	}
	skipped := int(max(0, from/step-g.first-2))
	makeFalling(r.tails[skipped:])
	for j := range skipped {
		r.tails[j] = r.tails[skipped]
	}
	return r
}

// trusted counts the terms that stand well clear of their rounding errors.
func (r rung) trusted() int {
	return sort.Search(len(r.tails), func(j int) bool { return !(r.tails[j] > 1e3*r.rounding(j)) })
}

// leastLevel is the probability below which the lower tail is lost in the wrapping of the FFT.
const leastLevel = 1e-9

// gap compares the quantiles of a coarser rung, from one x on. It gives the largest distance, relative to the distance from
// least and to x. Where the law has a gap a quantile is ill-defined, so a small enough difference of the tails counts in its place.
func (r rung) gap(coarse rung, from, least, whole float64) (fromLeast, relative float64) {
	for j, tail := range coarse.tails[:max(coarse.trusted(), r.trusted()/2)] {
		x, noise := coarse.x(float64(j)), math.FMA(1e-12, tail, 4*max(coarse.rounding(j), r.rounding(2*j)))
		if x < from || whole-tail < 1e3*leastLevel*whole {
			continue
		}
		at := max(1, min(len(r.tails)-2, int(x/r.step-r.first-0.5)))
		// A term is a mean over its cell. Both grids agree on that, so its distance from the middle value is added.
		bend := math.Abs(r.tails[at-1]-r.tails[at]-(r.tails[at]-r.tails[at+1])) / 24
		difference := math.Abs(math.FMA(0.5, r.tails[at]+r.tails[at+1], -tail)) + bend
		if difference <= noise {
			continue
		}
		i := sort.Search(len(r.tails), func(i int) bool { return r.tails[i] <= tail })
		i = max(1, min(i, len(r.tails)-1))
		fall := r.tails[i-1] - r.tails[i]
		distance := math.Abs(r.x(float64(i)-(tail-r.tails[i])/fall)-x) + bend*r.step/fall
		if instead := 100 * difference / math.Abs(min(tail, 1-tail)) * x; !(distance < instead) {
			distance = instead
		}
		fromLeast, relative = max(fromLeast, distance/(x-least)), max(relative, distance/x)
	}
	return fromLeast, relative
}

// climb gives the tail of S, but for its positive atoms, from rung to rung for as long as it has digits.
func (c *compounding) climb() (x, tails []float64) {
	const fewestPoints, mostPoints, wanted = 1 << 12, 1 << 19, 1e-5
	_, exponent := math.Frexp(c.reach)
	whole := -vec.Expm1(c.frequency.logAt(c.positive)) - tailSums(c.masses)[0]
	for reach, reached := math.Ldexp(1, exponent), 0.0; reach < 1e300; reach *= 8 {
		r, moved, relative := c.rung(reached, reach, fewestPoints), infinity, 0.0
		from := max(reached, math.FMA(reach, 1./64, c.least))
		if x == nil {
			from = math.FMA(reach, 1./8, c.least)
		}
		for r.points < mostPoints && moved > wanted {
			coarse := r
			r = c.rung(reached, reach, 2*r.points)
			moved, relative = r.gap(coarse, from, c.least, whole)
		}
		c.error = max(c.error, 2*relative, wanted/10)
		count := r.trusted()
		for j, tail := range r.tails[:count] {
			if at := r.x(float64(j)); at > reached {
				x, tails, reached = append(x, at), append(tails, tail), at
			}
		}
		if count < len(r.tails)/8 || r.tails[count-1] < 1e-17*whole {
			break
		}
	}
	return x, tails
}

// knotsOf joins the atoms to the rest of the tail.
func (c *compounding) knotsOf(logNil float64, x, tails []float64) *compoundLaw {
	const farthest = 745 // the logit of the least probability
	k, above, next := new(compoundLaw), tailSums(c.masses), 0
	k.add(0, -farthest)
	if k.add(0, logNil-vec.Log1mExp(logNil)); c.least > 0 {
		k.add(c.least, chernoffLevel)
	}
	add := func(x, tail float64) {
		if 1-tail > leastLevel {
			k.add(x, min(farthest, vec.Log((1-tail)/tail)))
		}
	}
	atom := func(rest float64) {
		add(c.atoms[next], rest+above[next])
		add(c.atoms[next], rest+above[next+1])
		next++
	}
	for i, at := range x {
		for next < len(c.atoms) && c.atoms[next] <= at {
			j := max(0, i-1)
			atom(tails[i] + (tails[j]-tails[i])*(at-c.atoms[next])/max(at-x[j], 1e-300))
		}
		add(at, tails[i]+above[next])
	}
	for next < len(c.atoms) && above[next] > tails[len(x)-1] {
		atom(0)
	}
	return k
}

type compoundLaw struct{ knots }

func (k *compoundLaw) law(power float64) block.Margin {
	shape, last := boxCox(power), k.last()
	end, top := k.x[last], k.y[last]
	// The tail's scale is that which leads back to a knot somewhat before the last.
	back := max(0, sort.SearchFloat64s(k.y, top-2)-1)
	scale := max(1e-9*end, (k.x[back]-end)/vec.Apply(new(vec.Space), []float64{k.y[back] - top}, shape.apply)[0])
	var atoms, logMasses []float64
	for i := range last {
		if k.x[i] == k.x[i+1] && k.y[i] < k.y[i+1] {
			foot, head := k.y[i], k.y[i+1]
			atoms = append(atoms, k.x[i])
			logMasses = append(logMasses, vec.Log1mExp(foot-head)-vec.Log1pExp(foot)-vec.Log1pExp(-head))
		}
	}
	beyond := func(x vec.V) vec.V { return shape.undo(x.Shift(-end).Scale(1 / scale).AtLeast(0)) }
	law := block.Margin{
		UpperPower: power,
		Quantile: func(u vec.Unit) vec.V {
			y := u.Logit()
			x := mapKnown(y.AtMost(top), k.quantile)
			if far := y.Above(top); far.Any() {
				x.Put(far, shape.apply(y.Pick(far).Shift(-top)).Affine(scale, end))
			}
			return x
		},
		CDF: func(out vec.Unit, x vec.V) {
			y := mapKnown(x.AtLeast(0), func(x float64) float64 { y, _ := k.at(x); return y })
			out.SetLogit(y.Add(beyond(x)).Where(x.Below(0).Or(y.Equal(k.y[0])), -infinity))
		},
		LogPDF: func(x vec.V) vec.V {
			within := mapKnown(x.AtLeast(0), func(x float64) float64 {
				if i, found := slices.BinarySearch(atoms, x); found {
					return logMasses[i]
				}
				return logDensity(k.at(x))
			})
			return x.Above(end).Choose(beyond(x).Affine(-1-power, -top-vec.Log(scale)), within.Where(x.Below(0), -infinity))
		},
	}
	if atoms != nil {
		law.Atoms = atomsAt(atoms)
	}
	return law
}
