// The generating function of a number of claims N is taken at 1 − w, since w is what keeps its digits:
//
//	poisson             exp(−λw)
//	binomial            (1 − pw)ⁿ
//	negative_binomial   (1 + w(1 − p)/p)⁻ʳ
//	any other           Σ P(N = n)(1 − w)ⁿ
//
// All are P(1 − w) = Σ cᵢ exp(nᵢ ℓ(w)), where ℓ(w) is −w or log(1 − bw).

package univariate

import (
	"fmt"
	"math"

	"github.com/sklar-lang/sklar/internal/num/special"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

type frequency struct {
	rate               float64 // b, or 0 for Poisson's ℓ
	powers, logWeights []float64
}

func frequencyOf(m Margin) (frequency, error) {
	const mostTerms, reach = 2000, 40
	p, law := m.values, m.law()
	switch m.Name() {
	case "poisson":
		return frequency{0, p, []float64{0}}, nil
	case "binomial":
		return frequency{p[1], p[:1], []float64{0}}, nil
	case "negative_binomial":
		return frequency{(p[1] - 1) / p[1], []float64{-p[0]}, []float64{0}}, nil
	case zeroInflatedWrapper.name:
		inner, _ := m.Inner()
		f, err := frequencyOf(inner)
		mixed := frequency{f.rate, append([]float64{0}, f.powers...), []float64{vec.Log(m.own()[0])}}
		for _, logWeight := range f.logWeights {
			mixed.logWeights = append(mixed.logWeights, logWeight+vec.Log1p(-m.own()[0]))
		}
		return mixed, err
	}
	f, notCounts := frequency{rate: 1}, fmt.Errorf("the frequency %v is no law of counts; take poisson, negative_binomial or binomial, or any margin of whole numbers from 0", m)
	if !law.Discrete {
		return f, notCounts
	}
	for n := range law.Atoms(quantileAt(law, -reach), quantileAt(law, reach)) {
		if n < 0 || n != math.Floor(n) {
			return f, notCounts
		}
		if f.powers = append(f.powers, n); len(f.powers) > mostTerms {
			return f, fmt.Errorf("the frequency %v takes more than %d values; take poisson, negative_binomial or binomial, which may have any size", m, mostTerms)
		}
	}
	f.logWeights = vec.Apply(new(vec.Space), f.powers, law.LogPDF)
	return f, nil
}

// logTerm is the logarithm of term i of P(1 − w).
func (f frequency) logTerm(i int, w float64) float64 {
	if f.powers[i] == 0 {
		return f.logWeights[i]
	}
	exponent := -w
	if f.rate != 0 {
		exponent = vec.Log1p(-f.rate * min(1, w))
	}
	return math.FMA(f.powers[i], exponent, f.logWeights[i])
}

// logAt is log P(1 − w), the probability that no claim is of a sort that has the probability w.
func (f frequency) logAt(w float64) float64 {
	sum := -infinity
	for i := range f.powers {
		if term := f.logTerm(i, w); term > -infinity {
			sum = special.LogAddExp(sum, term)
		}
	}
	return min(0, sum)
}

// drop is P(1 − missing) − exp(shift)·P(1 − missing − w), without cancellation.
func (f frequency) drop(missing float64, w, shift complexes) complexes {
	space := w.re.Space()
	exponent, sum := w.scale(-1), complexes{w.re.Const(0), w.re.Const(0)}
	if f.rate != 0 {
		exponent = w.scale(-f.rate / math.FMA(-f.rate, missing, 1)).log1p()
	}
	for i, power := range f.powers {
		if weight := vec.Exp(f.logTerm(i, missing)); weight > 1e-30 {
			mark := space.Mark()
			term := complexes{exponent.re.Scale(power).Add(shift.re), exponent.im.Scale(power).Add(shift.im)}.expm1()
			sum.re.Accumulate(-weight, term.re)
			sum.im.Accumulate(-weight, term.im)
			space.Release(mark)
		}
	}
	return sum
}

// complexes are a block of complex numbers.
type complexes struct{ re, im vec.V }

func (a complexes) scale(c float64) complexes { return complexes{a.re.Scale(c), a.im.Scale(c)} }

func (a complexes) mul(b complexes) complexes {
	return complexes{a.re.Mul(b.re).Sub(a.im.Mul(b.im)), a.re.MulAdd(b.im, a.im.Mul(b.re))}
}

func (a complexes) div(b complexes) complexes {
	size := b.re.MulAdd(b.re, b.im.Square())
	return a.mul(complexes{b.re.Div(size), b.im.Div(size).Neg()})
}

func (a complexes) expm1() complexes {
	versine, grown := a.im.Scale(0.5/math.Pi).SinPi().Square().Scale(2), a.re.Exp()
	return complexes{a.re.Expm1().Sub(grown.Mul(versine)), grown.Mul(a.im.Scale(1 / math.Pi).SinPi())}
}

// log1p may be a whole turn out left of −1, where only whole powers are taken of it.
func (a complexes) log1p() complexes {
	x := a.re.Shift(1)
	near, far := a.re.MulAdd(a.re.Shift(2), a.im.Square()).Log1p(), x.MulAdd(x, a.im.Square()).AtLeast(1e-300).Log()
	angle := a.im.Div(x).Where(a.im.Equal(0), 0).Atan()
	return complexes{a.re.Above(-0.3).Choose(near, far).Scale(0.5), x.Below(0).Choose(angle.Shift(math.Pi), angle)}
}
