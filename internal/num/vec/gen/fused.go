package main

import "math"

// A fused kernel does in one pass what a chain of others does, with the same operations and so the same bits. It leaves
// out their care for arguments that cannot occur, and shares what they have in common. A longer chain is no gain: it
// leaves registers for too few vectors at once to hide its latency.

// expAndExpm1 is exp x and expm1 x for x ≤ 0, from one reduction. The second is right only from −700 up.
func expAndExpm1(x *value) (power, lessOne *value) {
	m, exponent := expParts(x.atLeast(-746), 2046)
	half := exponent.intSub(x.bits(1024)).shl(52)
	y := half.fma(m, half.plus(-0.5))
	return scaled(m.plus(1), exponent), y.add(y)
}

// sidesOfLog gives p and q = 1 − p from log p.
func sidesOfLog(k *kernel) {
	x := k.vector("x")
	p, lessOne := expAndExpm1(x)
	k.store("p", p)
	x = k.vector("x")
	k.store("q", x.below(-40).choose(x.number(1), x.abs().below(0x1p-60).choose(x, lessOne).abs()))
}

// logOfPowerOfOnePlus is c log(1 + xy), for a positive and finite xy.
func logOfPowerOfOnePlus(k *kernel) {
	k.result(log1pInside(k.vector("x").mul(k.vector("y"))).mul(k.scalar("c")))
}

// logOfPower is c log(xy), for a positive normal x.
func logOfPower(k *kernel) {
	k.result(logSum(k.vector("x"), nil, false).add(k.vector("logY")).mul(k.scalar("c")))
}

// negatedExp is −exp x, within the normal numbers.
func negatedExp(x *value) *value {
	m, exponent := expParts(x, 0)
	return m.from(-1).intAdd(exponent.shl(52))
}

// logarithmicSides gives p = −log(1 − (1 − e^−θ) e^−t)/θ and q = 1 − p at t = xy, by the one logarithm that gives the
// smaller. That is p where below·e^−t is above the limit, and q = log(1 + above·(e^−t − 1))/θ elsewhere.
func logarithmicSides(k *kernel) {
	power, lessOne := expAndExpm1(k.vector("x").mul(k.vector("y")).neg())
	t := k.vector("x").mul(k.vector("y"))
	lessOne = t.below(0x1p-60).choose(t.neg(), lessOne)
	power = power.mul(k.scalar("below"))
	small := k.scalar("limit").less(power)
	side := log1pInside(small.choose(power, lessOne.mul(k.scalar("above")))).abs().mul(k.scalar("scale"))
	rest := side.from(1)
	k.store("p", small.choose(side, rest))
	k.store("q", small.choose(rest, side))
}

// farQuantile solves log Φ(−x) = logTail for x > 3. With t = −2·logTail, it starts from the asymptotic
// x² = t − log(2πt), and takes two steps of Halley's method. The slope of log Φ(−x) is −1/R, for Mills's ratio
// R = Φ(−x)/φ(x).
func farQuantile(k *kernel) {
	twice := func() *value { return k.vector("logTail").atLeast(-1e300).times(-2) }
	t := twice()
	x := t.sub(logSum(t.times(2*math.Pi), nil, false)).sqrt()
	for range 2 {
		scaled := scaledTail(x)
		logScaled := logSum(scaled, nil, false)
		step := x.fma(x, twice().neg()).fma(x.number(-0.5), logScaled).mul(scaled.times(math.Sqrt2 * math.SqrtPi))
		// Halley's correction (1/R − x)/2 cancels for large x. Its continued fraction, ½/(x + 2/(x + 3/x)), is close enough.
		curvature := x.number(0.5).div(x.add(x.number(2).div(x.add(x.number(3).div(x)))))
		x = x.add(step.div(step.fma(curvature, x.number(1))))
	}
	k.result(k.vector("logTail").equal(x.number(-infinity)).choose(x.number(infinity), x))
}
