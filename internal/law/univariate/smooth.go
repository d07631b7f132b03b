// A smooth margin is a kernel estimate (kernel.go): of the values or, within bounds a and b, of log(x − a) − log(b − x).
// A tail may be replaced beyond a threshold u by the generalised Pareto law that is likeliest for the excesses yᵢ = xᵢ − u.
// For a given θ = ξ/σ that has ξ = mean log(1 + θyᵢ), and the mean log-likelihood log(θ/ξ) − ξ − 1, which leaves one unknown.
// The tail keeps its share of the values, and the kernel estimate, truncated to the thresholds, has the rest.

package univariate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Smoothing says how to make a smooth margin.
type Smoothing struct {
	// Bandwidth is 0 for the usual one.
	Bandwidth float64
	// Tails are the shares of the values that go to a generalised Pareto tail, below and above.
	Tails [2]float64
	// Bounds are the ends of the support, which may be infinite.
	Bounds [2]float64
}

var sideNames, boundNames = [2]string{"lower", "upper"}, [2]string{"min", "max"}

// Smooth is the margin that a fit is still to give its values.
func Smooth(s Smoothing) (Margin, error) {
	if s.Bandwidth != 0 && !positive.contains(s.Bandwidth) {
		return Margin{}, fmt.Errorf("bandwidth of smooth must be %s, not %v", positive.words, s.Bandwidth)
	}
	if !(s.Bounds[0] < s.Bounds[1]) {
		return Margin{}, fmt.Errorf("min of smooth is %v and max is %v; min must be below max", s.Bounds[0], s.Bounds[1])
	}
	for side, share := range s.Tails {
		if !(share >= 0 && share < 0.5) {
			return Margin{}, fmt.Errorf("a tail of smooth is a share of the values, from 0 to below 0.5, not %v; 0.1 takes the outer tenth", share)
		}
		if share > 0 && anyReal.contains(s.Bounds[side]) {
			return Margin{}, fmt.Errorf("smooth has both %s and a %s tail, which could pass it; give one of them", boundNames[side], sideNames[side])
		}
	}
	return s.kind().with(nil), nil
}

func (s Smoothing) kind() *kind {
	k := &kind{name: "smooth", smoothing: &s}
	if s.Bandwidth > 0 {
		k.terms = append(k.terms, Term{Name: "bandwidth", Number: s.Bandwidth})
	}
	for side, share := range s.Tails {
		if share > 0 {
			k.terms = append(k.terms, Term{Name: sideNames[side] + "_tail", Number: share})
		} else if anyReal.contains(s.Bounds[side]) {
			k.terms = append(k.terms, Term{Name: boundNames[side], Number: s.Bounds[side]})
		}
	}
	return k
}

// Of makes the smooth margin of values, whose weights may be nil. Smooth must have accepted s.
func (s Smoothing) Of(ctx context.Context, values, weights []float64) (m Margin, err error) {
	if m.data, m.weights, err = sortValues(values, weights); err != nil {
		return Margin{}, err
	}
	if m.data[0] == m.data[len(m.data)-1] {
		return Margin{}, errors.New("a smooth margin needs values that are not all equal; empirical takes any")
	}
	if i := slices.IndexFunc(values, func(x float64) bool { return x <= s.Bounds[0] || x >= s.Bounds[1] }); i >= 0 {
		return Margin{}, fmt.Errorf("the data have %v, but the values of smooth lie strictly between min and max; move the bound or, "+
			"for zeros, fit zero_inflated(smooth(min = 0))", values[i])
	}
	err = block.Run(ctx, func(space *vec.Space) error {
		scaled := vec.Apply(space, m.data, s.forward)
		s.Bandwidth = cmp.Or(s.Bandwidth, usualBandwidth(scaled, m.weights))
		m.kind = s.kind()
		kernel, err := newKernelLaw(space, scaled, m.weights, s.Bandwidth)
		if err != nil {
			return err
		}
		law, err := m.withTails(space, s.bounded(kernel.law()))
		m.law = func() block.Margin { return law }
		return err
	})
	if err == nil && s == (Smoothing{Bandwidth: s.Bandwidth, Bounds: [2]float64{-infinity, infinity}}) {
		m.kind.moments = func([]float64) (mean, sd float64) {
			mean, sd = momentsOf(m.data, m.weights)
			return mean, math.Sqrt(math.FMA(sd, sd, s.Bandwidth*s.Bandwidth))
		}
	}
	return m, err
}

// Leak warns if a smooth margin has negative values though its data have none, and is otherwise "".
func (m Margin) Leak() string {
	if m.data == nil || m.data[0] < 0 {
		return ""
	}
	if p := vec.Exp(levelAt(m.law().CDF, 0).logP); p > 1e-4 {
		return fmt.Sprintf("no value is negative, but the smooth margin is so with a probability of %.2g; min = 0 keeps it positive", p)
	}
	return ""
}

// logGaps gives the logarithm of the distance from each bound, or 0 for one that is not there.
func (s Smoothing) logGaps(x vec.V) (low, high vec.V) {
	low, high = x.Const(0), x.Const(0)
	if s.Bounds[0] > -infinity {
		low = x.Shift(-s.Bounds[0]).AtLeast(0).Log()
	}
	if s.Bounds[1] < infinity {
		high = x.Affine(-1, s.Bounds[1]).AtLeast(0).Log()
	}
	return low, high
}

func (s Smoothing) unbounded() bool { return s.Bounds == [2]float64{-infinity, infinity} }

// forward takes values to the scale of the kernel.
func (s Smoothing) forward(x vec.V) vec.V {
	if s.unbounded() {
		return x
	}
	low, high := s.logGaps(x)
	return low.Sub(high)
}

// bounded is the law of the values, from that on the scale of the kernel.
func (s Smoothing) bounded(scaled block.Margin) block.Margin {
	if s.unbounded() {
		return scaled
	}
	low, high, logWidth := s.Bounds[0], s.Bounds[1], 0.0
	backward := func(t vec.V) vec.V { return t.Exp().Shift(low) }
	if low == -infinity {
		backward = func(t vec.V) vec.V { return t.Neg().Exp().Affine(-1, high) }
	} else if high < infinity {
		logWidth = vec.Log(high - low)
		backward = func(t vec.V) vec.V {
			u := t.Space().Unit()
			u.SetLogit(t)
			return uniform(s.Bounds[:]).Quantile(u)
		}
	}
	return block.Margin{
		Quantile: func(u vec.Unit) vec.V { return backward(scaled.Quantile(u)) },
		CDF:      func(out vec.Unit, x vec.V) { scaled.CDF(out, s.forward(x)) },
		LogPDF: func(x vec.V) vec.V {
			a, b := s.logGaps(x)
			return scaled.LogPDF(a.Sub(b)).Sub(a.Add(b)).Shift(logWidth).Where(x.Between(low, high).Not(), -infinity)
		},
	}
}

// A paretoTail lies beyond a threshold, in the direction of its sign. One that is not there has the share 0.
type paretoTail struct {
	sign, threshold, share float64
	excess                 block.Margin
}

// withTails fits the tails that the margin asks for, and lists their numbers among those that it has derived.
func (m Margin) withTails(space *vec.Space, body block.Margin) (block.Margin, error) {
	const fewest = 10
	tails := [2]paretoTail{{sign: -1, threshold: -infinity}, {sign: 1, threshold: infinity}}
	for side, share := range m.kind.smoothing.Tails {
		if share == 0 {
			continue
		}
		t, name := &tails[side], sideNames[side]
		excesses, weights := t.place(m.data, m.weights, share)
		if len(excesses) < fewest {
			return body, fmt.Errorf("the %s tail of smooth has %d different values, and needs %d; give it a larger share, or leave it out", name, len(excesses), fewest)
		}
		shape, scale := likeliestPareto(space, excesses, weights)
		t.excess = generalisedPareto([]float64{shape, scale, 0})
		m.kind.derived = append(m.kind.derived, Term{Name: name + "_threshold", Number: t.threshold},
			Term{Name: name + "_shape", Number: shape}, Term{Name: name + "_scale", Number: scale})
	}
	if m.kind.derived == nil {
		return body, nil
	}
	if tails[0].threshold >= tails[1].threshold {
		return body, errors.New("the two tails of smooth leave no values between them; give them smaller shares")
	}
	return betweenTails(truncated(body, tails[0].threshold, tails[1].threshold), tails), nil
}

// place puts the threshold on the innermost value that has at most the share beyond it, and gives those beyond, outermost first.
func (t *paretoTail) place(sorted, weights []float64, share float64) (excesses, masses []float64) {
	values, masses := merged(sorted, weights)
	if t.sign > 0 {
		slices.Reverse(values)
		slices.Reverse(masses)
	}
	sums := runningSums(masses)
	count := upTo(sums, share*sums[len(values)]*(1+slack)) - 1
	t.threshold, t.share = values[count], sums[count]/sums[len(values)]
	for _, x := range values[:count] {
		excesses = append(excesses, math.Abs(x-t.threshold))
	}
	return excesses, masses[:count]
}

// likeliestPareto searches over v = log(1 + θ max y), for a shape above −1, below which the likelihood has no bound.
func likeliestPareto(space *vec.Space, excesses, weights []float64) (shape, scale float64) {
	mean := func(f func(y vec.V) vec.V) float64 {
		space.Poll()
		average, _ := momentsOf(vec.Apply(space, excesses, f), weights)
		return average
	}
	at := func(v float64) (theta, shape float64) {
		theta = vec.Expm1(v) / excesses[0]
		return theta, mean(func(y vec.V) vec.V { return y.Scale(theta).Log1p() })
	}
	// slope has the sign of the log-likelihood's.
	slope := func(v float64) float64 {
		theta, shape := at(v)
		lost := mean(func(y vec.V) vec.V { return y.Scale(theta).Div(y.Affine(theta, 1)) })
		return math.FMA(-lost, 1+shape, shape) / (v * shape)
	}
	const step = 0.5
	best, top := 0.0, -infinity
	for v := -20.25; v < 200; v += step {
		theta, shape := at(v)
		if logLik := vec.Log(theta/shape) - shape; shape > -1 && logLik > top {
			best, top = v, logLik
		} else if v > best+10 && v > 0 {
			break
		}
	}
	if low, high := slope(best-step), slope(best+step); low*high < 0 {
		if root := special.Root(slope, best-step, best+step, low, high, 1e-10); math.Abs(root) > 0 {
			best = root
		}
	}
	theta, shape := at(best)
	return shape, shape / theta
}

// betweenTails gives a body, which ends at the thresholds, the probability that the tails leave.
func betweenTails(body block.Margin, tails [2]paretoTail) block.Margin {
	logShares, logBody := [2]float64{vec.Log(tails[0].share), vec.Log(tails[1].share)}, vec.Log1p(-tails[0].share-tails[1].share)
	// each calls f for each tail that has some of the points.
	each := func(x vec.V, f func(side int, lanes vec.Mask, excess vec.V)) {
		for side, t := range tails {
			excess := x.Shift(-t.threshold).Scale(t.sign)
			if lanes := excess.Above(0); t.share > 0 && lanes.Any() {
				f(side, lanes, excess.Pick(lanes))
			}
		}
	}
	inside := func(x vec.V) vec.V { return x.AtLeast(tails[0].threshold).AtMost(tails[1].threshold) }
	return block.Margin{
		LowerPower: tails[0].excess.UpperPower, UpperPower: tails[1].excess.UpperPower,
		Quantile: func(u vec.Unit) vec.V {
			within := func(side int) vec.V {
				edge := level{logShares[side], vec.Log1mExp(logShares[side])}
				return edge.logUpTo(u.FlipIf(side == 1)).Shift(-logBody)
			}
			x := innerQuantile(body, within(0), within(1)).Copy()
			for side, t := range tails {
				logTail := u.FlipIf(side == 1).LogP()
				if lanes := logTail.Below(logShares[side]); lanes.Any() {
					v := u.Space().Unit()
					v.SetLogQ(logTail.Pick(lanes).Shift(-logShares[side]))
					x.Put(lanes, t.excess.Quantile(v).Affine(t.sign, t.threshold))
				}
			}
			return x
		},
		CDF: func(out vec.Unit, x vec.V) {
			u := x.Space().Unit()
			body.CDF(u, inside(x))
			logs := [2]vec.V{logPlus(u.LogP().Shift(logBody), logShares[0]), logPlus(u.LogQ().Shift(logBody), logShares[1])}
			each(x, func(side int, lanes vec.Mask, excess vec.V) {
				tails[side].excess.CDF(u, excess)
				logs[side].Put(lanes, u.LogQ().Shift(logShares[side]))
			})
			setFromSmaller(out, logs[0], logs[1])
		},
		LogPDF: func(x vec.V) vec.V {
			y := body.LogPDF(inside(x)).Shift(logBody)
			each(x, func(side int, lanes vec.Mask, excess vec.V) {
				y.Put(lanes, tails[side].excess.LogPDF(excess).Shift(logShares[side]))
			})
			return y
		},
	}
}
