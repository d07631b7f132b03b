// Package vec does arithmetic on blocks of numbers, with the same bits from its AVX-512, AVX2, NEON and portable
// kernels. Formulas are written as chains, u.Log().Scale(-theta).Expm1(), whose steps live in a Space.
//
// No operation changes its operands, except Put, Set, Accumulate and AccumulateProduct.
package vec

//go:generate go run -C gen . -out ../kernels_amd64.s -pkg vec

// Block is the most numbers that a V holds. Seeded samples depend on it.
const Block = 512

// lanes always has room for a whole block, so kernels may run past a vector's length to their own stride.
type lanes [Block]float64

// V is up to Block numbers. It is valid until its Space releases a mark taken before it was made.
type V struct {
	data  *lanes
	n     int
	space *Space
}

// Len is the number of lanes.
func (x V) Len() int { return x.n }

// Slice gives the lanes themselves, for loops that the kernels do not cover.
func (x V) Slice() []float64 { return x.data[:x.n] }

// Space is where x and everything computed from it lives.
func (x V) Space() *Space { return x.space }

// IsZero reports whether x is the zero V, which stands for "none".
func (x V) IsZero() bool { return x.data == nil }

// Set overwrites x with y. It carries a result out of a released scope, or from one iteration to the next.
func (x V) Set(y V) { copy(x.Slice(), y.Slice()) }

// Copy is a vector that can be changed without changing x.
func (x V) Copy() V { return x.space.From(x.Slice()) }

// Const is c in as many lanes as x has.
func (x V) Const(c float64) V { return x.space.Const(x.n, c) }

func (x V) like() V { return x.space.New(x.n) }

// Add is x + y.
func (x V) Add(y V) V { z := x.like(); addKernel(x.n, x.data, y.data, z.data); return z }

// Sub is x − y.
func (x V) Sub(y V) V { z := x.like(); subKernel(x.n, x.data, y.data, z.data); return z }

// Mul is x·y.
func (x V) Mul(y V) V { z := x.like(); mulKernel(x.n, x.data, y.data, z.data); return z }

// Div is x/y.
func (x V) Div(y V) V { z := x.like(); divKernel(x.n, x.data, y.data, z.data); return z }

// Min is the smaller of x and y, and y if either is NaN.
func (x V) Min(y V) V { z := x.like(); minKernel(x.n, x.data, y.data, z.data); return z }

// Max is the larger of x and y, and y if either is NaN.
func (x V) Max(y V) V { z := x.like(); maxKernel(x.n, x.data, y.data, z.data); return z }

// SignedMin is Min for numbers that are not NaN, with −0 less than 0.
func (x V) SignedMin(y V) V { z := x.like(); signedMinKernel(x.n, x.data, y.data, z.data); return z }

// SignedMax is the same for Max.
func (x V) SignedMax(y V) V { z := x.like(); signedMaxKernel(x.n, x.data, y.data, z.data); return z }

// TimesSign is x, negated where y is negative.
func (x V) TimesSign(y V) V { z := x.like(); timesSignKernel(x.n, x.data, y.data, z.data); return z }

// Scale is c·x.
func (x V) Scale(c float64) V { z := x.like(); scaleKernel(x.n, x.data, c, z.data); return z }

// Affine is a·x + b, rounded once.
func (x V) Affine(a, b float64) V { z := x.like(); affineKernel(x.n, x.data, a, b, z.data); return z }

// Shift is x + c.
func (x V) Shift(c float64) V { return x.Affine(1, c) }

// Neg is −x.
func (x V) Neg() V { return x.Scale(-1) }

// Square is x².
func (x V) Square() V { return x.Mul(x) }

// ScaledReciprocal is c/x.
func (x V) ScaledReciprocal(c float64) V { z := x.like(); overKernel(x.n, x.data, c, z.data); return z }

// AtLeast is max(x, c). NaN stays NaN.
func (x V) AtLeast(c float64) V { z := x.like(); atLeastKernel(x.n, x.data, c, z.data); return z }

// AtMost is min(x, c). NaN stays NaN.
func (x V) AtMost(c float64) V { z := x.like(); atMostKernel(x.n, x.data, c, z.data); return z }

// MulAdd is x·y + w, rounded once.
func (x V) MulAdd(y, w V) V {
	z := x.like()
	mulAddKernel(x.n, x.data, y.data, w.data, z.data)
	return z
}

// MulShift is x·y + c, rounded once.
func (x V) MulShift(y V, c float64) V {
	z := x.like()
	mulShiftKernel(x.n, x.data, y.data, c, z.data)
	return z
}

// AddScaled is x + c·y, rounded once.
func (x V) AddScaled(c float64, y V) V {
	z := x.like()
	addScaledKernel(x.n, y.data, c, x.data, z.data)
	return z
}

// Accumulate adds c·y to x in place.
func (x V) Accumulate(c float64, y V) { addScaledKernel(x.n, y.data, c, x.data, x.data) }

// AccumulateProduct adds y·z to x in place.
func (x V) AccumulateProduct(y, z V) { mulAddKernel(x.n, y.data, z.data, x.data, x.data) }

// Combine is the sum of weights[i]·terms[i] over the weights, of which there is at least one.
func Combine(weights []float64, terms []V) V {
	sum := terms[0].Scale(weights[0])
	i := 1
	for ; i+4 <= len(weights); i += 4 {
		c, x := weights[i:i+4], terms[i:i+4]
		addScaled4Kernel(sum.n, sum.data, x[0].data, c[0], x[1].data, c[1], x[2].data, c[2], x[3].data, c[3], sum.data)
	}
	for ; i < len(weights); i++ {
		sum.Accumulate(weights[i], terms[i])
	}
	return sum
}

// Poly is the polynomial in x with the given coefficients, constant term first.
func (x V) Poly(coefficients []float64) V {
	last := len(coefficients) - 1
	sum := x.Const(coefficients[last])
	for i := last - 1; i >= 0; i-- {
		mulShiftKernel(x.n, sum.data, x.data, coefficients[i], sum.data)
	}
	return sum
}

// Sum adds the lanes, in an order that is the same on every processor.
func (x V) Sum() float64 {
	var a, b, c, d float64
	rest := x.Slice()
	for ; len(rest) >= 4; rest = rest[4:] {
		a, b, c, d = a+rest[0], b+rest[1], c+rest[2], d+rest[3]
	}
	for _, r := range rest {
		a += r
	}
	return (a + b) + (c + d)
}

// Map applies f lane by lane. It is slow, and for what has no kernel.
func (x V) Map(f func(float64) float64) V {
	z := x.like()
	for i, value := range x.Slice() {
		z.data[i] = f(value)
	}
	return z
}
