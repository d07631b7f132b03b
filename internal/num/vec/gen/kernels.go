package main

import "fmt"

// kernels describes every loop of package vec. Arguments appear in the order of their first use.
func kernels() []*kernel {
	var all []*kernel
	define := func(name string, body func(k *kernel)) {
		k := &kernel{name: name}
		body(k)
		k.prune()
		all = append(all, k)
	}
	unary := func(name string, f func(x *value) *value) {
		define(name, func(k *kernel) { k.result(f(k.vector("x"))) })
	}
	binary := func(name string, f func(x, y *value) *value) {
		define(name, func(k *kernel) { k.result(f(k.vector("x"), k.vector("y"))) })
	}
	withScalar := func(name string, f func(x, c *value) *value) {
		define(name, func(k *kernel) { k.result(f(k.vector("x"), k.scalar("c"))) })
	}

	binary("add", (*value).add)
	binary("sub", (*value).sub)
	binary("mul", (*value).mul)
	binary("div", (*value).div)
	binary("min", (*value).min)
	binary("max", (*value).max)
	// The two orders differ only for 0 and −0.
	binary("signedMin", func(x, y *value) *value { return x.min(y).or(y.min(x)) })
	binary("signedMax", func(x, y *value) *value { return x.max(y).and(y.max(x)) })
	binary("less", (*value).less)
	binary("timesSign", func(x, y *value) *value { return x.xor(y.sign()) })
	binary("logAddExp", logAddExp)
	binary("logOfPair", logOfPair)
	binary("gilesVariable", gilesVariable)
	binary("normalTail", normalTail)
	binary("belowOf", belowOf)

	withScalar("scale", (*value).mul)
	withScalar("over", func(x, c *value) *value { return c.div(x) })
	withScalar("atLeast", func(x, c *value) *value { return c.max(x) })
	withScalar("atMost", func(x, c *value) *value { return c.min(x) })
	withScalar("below", (*value).less)
	withScalar("above", func(x, c *value) *value { return c.less(x) })
	withScalar("notAbove", (*value).lessEq)
	withScalar("equal", (*value).equal)

	unary("abs", (*value).abs)
	unary("sqrt", (*value).sqrt)
	unary("floor", (*value).floor)
	unary("exp", exp)
	unary("expm1", expm1)
	unary("log", log)
	unary("log1p", log1p)
	unary("log1pExp", log1pExp)
	unary("log1mExp", log1mExp)
	unary("sinh", sinh)
	unary("asinh", asinh)
	unary("sinPi", sinPi)
	unary("atan", atan)
	unary("scaledTail", func(x *value) *value { return scaledTail(x.abs().atMost(0x1p1000)) })

	define("fill", func(k *kernel) { k.result(k.scalar("c")) })
	define("affine", func(k *kernel) { k.result(k.vector("x").fma(k.scalar("a"), k.scalar("b"))) })
	define("mulAdd", func(k *kernel) { k.result(k.vector("x").fma(k.vector("y"), k.vector("z"))) })
	define("mulShift", func(k *kernel) { k.result(k.vector("x").fma(k.vector("y"), k.scalar("c"))) })
	define("addScaled", func(k *kernel) { k.result(k.vector("x").fma(k.scalar("c"), k.vector("y"))) })
	define("addScaled4", func(k *kernel) {
		sum := k.vector("sum")
		for i := range 4 {
			sum = k.vector(fmt.Sprint("x", i)).fma(k.scalar(fmt.Sprint("c", i)), sum)
		}
		k.result(sum)
	})
	define("sum8", sum8)
	define("range8", range8)
	define("squares8", squares8)
	define("choose", func(k *kernel) { k.result(k.mask("m").choose(k.vector("x"), k.vector("y"))) })
	define("indicator", func(k *kernel) {
		m := k.mask("m")
		k.result(m.choose(m.number(1), m.number(0)))
	})
	define("addWhere", func(k *kernel) {
		m, x := k.mask("m"), k.vector("x")
		k.result(m.choose(x.add(k.scalar("c")), x))
	})
	define("addWhere4", func(k *kernel) {
		x := k.vector("x")
		for i := range 4 {
			x = k.mask(fmt.Sprint("m", i)).choose(x.add(k.scalar(fmt.Sprint("c", i))), x)
		}
		k.result(x)
	})
	define("between", func(k *kernel) {
		x := k.vector("x")
		k.result(k.scalar("low").less(x).choose(x, k.scalar("high")).less(k.scalar("high")))
	})
	define("centralQuantile", centralQuantile)
	define("sidesOfLog", sidesOfLog)
	define("logOfPowerOfOnePlus", logOfPowerOfOnePlus)
	define("logOfPower", logOfPower)
	unary("negatedExp", negatedExp)
	define("logarithmicSides", logarithmicSides)
	define("farQuantile", farQuantile)
	define("locate", locate)
	define("sides", sides)
	define("boxMuller", boxMuller)
	unary("exponential", func(u *value) *value { return logSum(u, nil, false).neg() })
	define("uniform", philox)
	return all
}
