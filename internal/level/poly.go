package level

import (
	"math"

	"github.com/sklar-lang/sklar/internal/vec"
)

// order is the number of nodes of every interpolating polynomial here.
const order = 12

// A poly is a polynomial on [−1, 1]: its values at the nodes, or its coefficients.
type poly [order]float64

// nodes are the Chebyshev points that include both ends, so that neighbouring pieces agree where they meet.
var nodes = func() (t poly) {
	for i := range t {
		t[i] = -cosine(i)
	}
	t[0], t[order-1] = -1, 1
	return t
}()

func cosine(i int) float64 { return vec.SinPi(0.5 - float64(i)/(order-1)) }

// A linear map takes one form of a polynomial to another.
type linear [order]poly

// toChebyshev takes values to Chebyshev coefficients.
var toChebyshev = func() (m linear) {
	halved := func(i int) float64 { return map[bool]float64{true: 0.5, false: 1}[i%(order-1) == 0] }
	for k := range m {
		for i := range m[k] {
			m[k][i] = cosine(k*(order-1-i)) * halved(i) * halved(k) * 2 / (order - 1)
		}
	}
	return m
}()

// toPowers takes Chebyshev coefficients to those of powers.
var toPowers = func() (m linear) {
	m[0][0], m[1][1] = 1, 1
	for k := 2; k < order; k++ {
		m[0][k] = -m[0][k-2]
		for j := 1; j < order; j++ {
			m[j][k] = 2*m[j-1][k-1] - m[j][k-2]
		}
	}
	return m
}()

// toIntegral takes values to those of their integral from −1.
var toIntegral = func() (m linear) {
	for i := range m {
		var integrals poly // of each Chebyshev polynomial, up to node i
		rise := func(k int) float64 { return (cosine(k*(order-1-i)) - cosine(k*(order-1))) / float64(2*max(1, k)) }
		integrals[0], integrals[1] = nodes[i]+1, rise(2)
		for k := 2; k < order; k++ {
			integrals[k] = rise(k+1) - rise(k-1)
		}
		for j := range m[i] {
			for k := range order {
				m[i][j] = math.FMA(integrals[k], toChebyshev[k][j], m[i][j])
			}
		}
	}
	m[0] = poly{}
	return m
}()

// dot is written out because sampling spends its time here. The conversions forbid fused operations, which only
// some processors would use.
func dot(a, b *poly) float64 {
	return (float64(a[0]*b[0]) + float64(a[1]*b[1]) + float64(a[2]*b[2]) + float64(a[3]*b[3])) +
		(float64(a[4]*b[4]) + float64(a[5]*b[5]) + float64(a[6]*b[6]) + float64(a[7]*b[7])) +
		(float64(a[8]*b[8]) + float64(a[9]*b[9]) + float64(a[10]*b[10]) + float64(a[11]*b[11]))
}

func (m *linear) apply(p *poly) (result poly) {
	for i := range m {
		result[i] = dot(&m[i], p)
	}
	return result
}

// coefficients turns values into the coefficients of powers.
func (p *poly) coefficients() poly {
	chebyshev := toChebyshev.apply(p)
	return toPowers.apply(&chebyshev)
}

// roughness estimates the error of interpolating the values, by the last two Chebyshev coefficients.
func (p *poly) roughness() float64 {
	return math.Abs(dot(&toChebyshev[order-1], p)) + math.Abs(dot(&toChebyshev[order-2], p))/4
}

func (p *poly) setPowers(t float64) {
	p[0], p[1] = 1, t
	for k := 2; k < order; k++ {
		p[k] = p[k/2] * p[k-k/2]
	}
}

// spread places the nodes between two ends.
func spread(from, to float64) (x poly) {
	for i, t := range nodes {
		x[i] = math.FMA((t+1)/2, to-from, from)
	}
	x[order-1] = to
	return x
}

// polys is one polynomial a lane, as a vector for each coefficient.
type polys []vec.V

func newPolys(space *vec.Space, n int) polys {
	p := space.List(order)
	for k := range p {
		p[k] = space.New(n)
	}
	return p
}

func (p polys) set(lane int, coefficients *poly) {
	for k, c := range coefficients {
		p[k].Slice()[lane] = c
	}
}

func (p polys) at(t vec.V) vec.V {
	value := p[order-1]
	for k := order - 2; k >= 0; k-- {
		value = value.MulAdd(t, p[k])
	}
	return value
}

// solve finds where increasing polynomials reach y, or the nearer end.
func (p polys) solve(y vec.V) vec.V {
	low, high := y.Const(-1), y.Const(1)
	first := p.at(low)
	chord := y.Sub(first).Div(p.at(high).Sub(first)).Affine(2, -1)
	// Where a polynomial is nearly flat, its rounding errors would keep the steps from ever settling.
	noise := y.Abs().Scale(1e-15)
	return vec.Solve(low, high, chord, func(t vec.V) (value, slope vec.V) {
		value, slope = p[order-1].MulAdd(t, p[order-2]), p[order-1]
		for k := order - 3; k >= 0; k-- {
			value, slope = value.MulAdd(t, p[k]), slope.MulAdd(t, value)
		}
		value = value.Sub(y)
		return value.Where(value.Abs().Less(noise), 0), slope
	})
}
