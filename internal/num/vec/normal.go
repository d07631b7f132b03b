package vec

// Normal is the scale of the standard normal law.
var Normal Scale = normal{}

type normal struct{}

func (normal) Tail(x V) V {
	z := scaledTail(x)
	normalTailKernel(x.n, x.data, z.data, z.data)
	return z
}

func (normal) LogTail(x V) V { return scaledTail(x).Log().AddScaled(-0.5, x.Square()) }

// scaledTail is Φ(−|x|) exp(x²/2).
func scaledTail(x V) V { z := x.like(); scaledTailKernel(x.n, x.data, z.data); return z }

// centralTail is the least tail probability that the polynomial for the quantile covers.
const centralTail = 0.000483

func (normal) Quantile(u Unit) V {
	p, q := u.Sides()
	x := p.like()
	gilesVariableKernel(p.n, p.data, q.data, x.data)
	centralQuantileKernel(p.n, x.data, p.data, q.data, x.data)
	if far := p.Below(centralTail).Or(q.Below(centralTail)); far.Any() {
		tails := u.Pick(far)
		logP, logQ := tails.LogP(), tails.LogQ()
		x.Put(far, farQuantile(logP.Min(logQ)).TimesSign(logP.Sub(logQ)))
	}
	return x
}

// farQuantile solves log Φ(−x) = logTail for x > 3.
func farQuantile(logTail V) V {
	x := logTail.like()
	farQuantileKernel(x.n, logTail.data, x.data)
	return x
}

// NormalCDF is Φ(x).
func (x V) NormalCDF() V { z := normal{}.Tail(x); belowOfKernel(x.n, x.data, z.data, z.data); return z }
