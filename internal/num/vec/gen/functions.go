package main

import "math"

const (
	ln2High = 6.93147180369123816490e-01 // 32 bits, so that its product with an exponent is exact
	ln2Low  = 1.90821492927058770002e-10
	// Adding roundingShift rounds to an integer and leaves it in the low bits.
	roundingShift = 3 << 51
)

var (
	infinity   = math.Inf(1)
	oneBits    = math.Float64bits(1)
	sqrtHalf   = math.Float64bits(math.Sqrt2 / 2)
	twoPower52 = math.Float64bits(1 << 52)
)

// expParts splits exp(x) as 2^k (1 + m). It returns m, and k + bias in the low bits of exponent.
func expParts(x *value, bias float64) (m, exponent *value) {
	exponent = x.fma(x.number(math.Log2E), x.number(roundingShift+bias))
	k := exponent.plus(-(roundingShift + bias))
	r := k.fma(x.number(-ln2Low), k.fma(x.number(-ln2High), x))
	return r.poly(expPoly).mul(r).fma(r, r), exponent
}

// scaled multiplies by 2^k in two steps, which reaches the subnormals and the largest numbers.
func scaled(y, doublyBiased *value) *value {
	first := doublyBiased.shr(1).shl(52)
	return y.mul(first).mul(doublyBiased.shl(52).intSub(first))
}

func exp(x *value) *value {
	m, exponent := expParts(x.atLeast(-746).atMost(710), 2046)
	return scaled(m.plus(1), exponent)
}

func expm1(x *value) *value {
	m, exponent := expParts(x.atLeast(-40).atMost(710), 1022)
	half := exponent.shl(52)
	y := half.fma(m, half.plus(-0.5))
	return x.abs().below(0x1p-60).choose(x, y.add(y))
}

// logSum is log(u + c), where c is at most a rounding error of u, or nil.
func logSum(u, c *value, subnormals bool) *value {
	normal, offset := u, u.number(1<<52+1023)
	if subnormals {
		tiny := u.below(0x1p-1022)
		normal, offset = tiny.choose(u.times(0x1p54), u), tiny.choose(u.number(1<<52+1023+54), offset)
	}
	shifted := normal.intAdd(u.bits(oneBits - sqrtHalf))
	k := shifted.shr(52).or(u.bits(twoPower52)).sub(offset)
	f := shifted.and(u.bits(1<<52 - 1)).intAdd(u.bits(sqrtHalf)).plus(-1)
	if c != nil {
		f = c.fma(u.bits(0x7ff<<52).andNot(shifted).times(0.5), f)
	}
	s := f.div(f.from(-2))
	z := s.mul(s)
	small := s.fma(f.sub(z.poly(logPoly).mul(z)), k.times(ln2Low))
	return k.fma(u.number(ln2High), small.add(f))
}

// logEnds gives y, a logarithm of u, its values at zero, infinity and below zero.
func logEnds(u, y *value) *value {
	y = u.below(infinity).choose(y, u)
	y = u.below(0).choose(u.number(math.NaN()), y)
	return u.equal(u.number(0)).choose(u.number(-infinity), y)
}

func log(x *value) *value { return logEnds(x, logSum(x, nil, true)) }

// log1pInside is log1p for finite x above −1.
func log1pInside(x *value) *value {
	u := x.plus(1)
	return logSum(u, x.sub(u.plus(-1)), false)
}

func log1p(x *value) *value {
	y := log1pInside(x)
	return logEnds(x.plus(1), y)
}

// logOfPair is log p, taken from q = 1 − p where that is the more accurate.
func logOfPair(p, q *value) *value {
	fromQ := q.below(0.5)
	u := fromQ.choose(q.from(1), p)
	c := fromQ.choose(u.from(1).sub(q), p.number(0))
	return logEnds(u, logSum(u, c, true))
}

func log1pExp(x *value) *value {
	return log1pInside(exp(x.or(x.bits(signBit)))).add(x.atLeast(0))
}

func log1mExp(x *value) *value {
	m, exponent := expParts(x.atLeast(-746).atMost(1), 2046)
	power := scaled(x.number(1), exponent)
	return logOfPair(power.neg().fma(m, power.from(1)), power.fma(m, power))
}

func logAddExp(x, y *value) *value {
	// Equal infinities have no difference.
	gap := x.equal(y).choose(x.number(0), x.sub(y))
	top := x.max(y)
	return log1pInside(exp(gap.or(x.bits(signBit)))).add(top)
}

func sinh(x *value) *value {
	m := expm1(x.abs())
	ratio := m.div(m.plus(1)).min(x.number(1))
	return m.add(ratio).times(0.5).or(x.sign())
}

func asinh(x *value) *value {
	a := x.abs().atMost(0x1p500)
	square := a.mul(a)
	y := x.abs().fma(a.div(square.plus(1).sqrt().plus(1)), x.abs())
	return log1p(y).or(x.sign())
}

func sinPi(x *value) *value {
	nearest := x.plus(roundingShift)
	return reducedSinPi(x.sub(nearest.plus(-roundingShift))).xor(nearest.shl(63))
}

// reducedSinPi is sin(πr) for |r| ≤ 1/2.
func reducedSinPi(r *value) *value {
	z := r.mul(r)
	return r.fma(r.number(math.Pi), z.poly(sinPoly).mul(z).mul(r))
}

func atan(x *value) *value {
	a := x.abs()
	r := a.atMost(1).div(a.atLeast(1))
	z := r.mul(r)
	y := z.poly(atanPoly).mul(z).fma(r, r)
	return x.abs().below(1).choose(y, y.from(math.Pi/2)).or(x.sign())
}

// scaledTail is Φ(−x) exp(x²/2) for x ≥ 0.
func scaledTail(x *value) *value {
	t := x.plus(-4).div(x.plus(4))
	return t.poly(millsPoly).div(x.plus(1))
}

// normalTail is Φ(−|x|), given its scaledTail. The rounding error of x² is put back, since exp would magnify it.
func normalTail(x, factor *value) *value {
	a := x.abs().atMost(40)
	half := a.times(-0.5)
	square := half.mul(a)
	factor = factor.fma(half.fma(a, square.neg()), factor)
	m, exponent := expParts(square, 2046)
	return scaled(m.fma(factor, factor), exponent)
}

// belowOf gives the probability below x from the tail beyond |x|.
func belowOf(x, tail *value) *value { return x.below(0).choose(tail, tail.from(1)) }

// gilesVariable is that in which Giles (2012) gives Φ⁻¹(p)/(2p − 1) as a polynomial, for 4pq ≥ exp(−6.25).
func gilesVariable(p, q *value) *value { return logSum(p.mul(q).times(4), nil, false).from(-3.125) }

func centralQuantile(k *kernel) {
	ratio := k.vector("w").poly(quantilePoly)
	p, q := k.vector("p"), k.vector("q")
	k.result(ratio.mul(p.min(q).fma(p.number(-2), p.number(1)).or(p.sub(q).sign())))
}

// boxMuller turns two uniforms into two independent normal numbers. The angle lies in a quarter turn either side of
// 0, which needs no reduction, and the radius takes its sign from the half of (0, 1) that the second falls in.
func boxMuller(k *kernel) {
	radius := logSum(k.vector("u"), nil, false).times(-2).sqrt()
	centred := k.vector("w").fma(radius.number(2), radius.number(-1))
	radius = radius.xor(centred.sign())
	angle := centred.abs().plus(-0.5)
	k.store("first", reducedSinPi(angle).mul(radius))
	k.store("second", reducedSinPi(angle.abs().from(0.5)).mul(radius))
}

// sides gives the probabilities below and above x from the tail beyond |x|.
func sides(k *kernel) {
	x, tail := k.vector("x"), k.vector("tail")
	rest, lower := tail.from(1), x.below(0)
	k.store("p", lower.choose(tail, rest))
	k.store("q", lower.choose(rest, tail))
}

// philox is Philox4x32-10 of Salmon et al. (2011), each word in the low half of a lane.
func philox(k *kernel) {
	x0 := k.vector("index")
	x1, x2, x3 := k.scalar("draw"), k.scalar("blockLow"), k.scalar("blockHigh")
	for round := range 10 {
		p0, p1 := x0.mul32(x0.bits(0xD2511F53)), x2.mul32(x0.bits(0xCD9E8D57))
		x0 = p1.shr(32).xor3(x1, k.word("keys", 2*round))
		x2 = p0.shr(32).xor3(x3, k.word("keys", 2*round+1))
		x1, x3 = p1, p0
	}
	// 52 bits and a half: never 0 or 1, and 1 − u is exact.
	uniform := func(high, low *value) *value {
		mantissa := high.shl(32).or(low.and(low.bits(1<<32 - 1))).shr(12)
		return mantissa.or(low.bits(oneBits)).plus(0x1p-53 - 1)
	}
	k.store("first", uniform(x0, x1))
	k.store("second", uniform(x2, x3))
}

// locate finds the piece of a table that holds x, as a byte offset in the low bits, and the place in it, from
// −1/2 to 1/2. NaN gets the first piece, so that no lane reads outside the table.
func locate(k *kernel) {
	position := k.vector("x").fma(k.scalar("scale"), k.scalar("shift"))
	index := position.floor().max(position.number(0)).min(k.scalar("last"))
	k.store("offset", index.plus(1<<52).shl(6))
	k.store("t", position.sub(index).plus(-0.5))
}
