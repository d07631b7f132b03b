package univariate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

var unset = math.NaN()

// described is data with what the first guesses need. Guesses are the estimates themselves where those have a closed
// form, and otherwise have all the data in their support.
type described struct {
	sorted             []float64
	mean, sd, min, max float64
}

func describe(data []float64) *described {
	d := &described{sorted: slices.Sorted(slices.Values(data))}
	d.mean, d.sd = stat.PopMeanStdDev(d.sorted, nil)
	d.min, d.max = d.sorted[0], d.sorted[len(data)-1]
	return d
}

func (d *described) logs() *described {
	return describe(vec.Apply(new(vec.Space), d.sorted, vec.V.Log))
}

func (d *described) quantile(p float64) float64 {
	return stat.Quantile(p, stat.Empirical, d.sorted, nil)
}

// spread is a standard deviation that heavy tails do not inflate.
func (d *described) spread() float64 {
	if quartiles := d.quantile(0.75) - d.quantile(0.25); quartiles > 0 {
		return quartiles / 1.35
	}
	return d.sd
}

func either(fixed, guess float64) float64 {
	if math.IsNaN(fixed) {
		return guess
	}
	return fixed
}

const eulerGamma = 0.5772156649015329

func startNormal(d *described, _ []float64) []float64    { return []float64{d.mean, d.sd} }
func startLognormal(d *described, f []float64) []float64 { return startNormal(d.logs(), f) }
func startStudent(d *described, _ []float64) []float64 {
	return []float64{4, d.quantile(0.5), d.spread()}
}
func startExponential(d *described, _ []float64) []float64 { return []float64{1 / d.mean} }
func startUniform(d *described, _ []float64) []float64     { return []float64{d.min, d.max} }
func startMean(d *described, _ []float64) []float64        { return []float64{d.mean} }
func startBinomial(d *described, f []float64) []float64    { return []float64{f[0], d.mean / f[0]} }

func startGamma(d *described, f []float64) []float64 {
	shape := either(f[0], min(1e6, d.mean*d.mean/(d.sd*d.sd)))
	return []float64{shape, d.mean / shape}
}

func startWeibull(d *described, _ []float64) []float64 {
	logs := d.logs()
	shape := math.Pi / math.Sqrt(6) / logs.sd
	return []float64{shape, vec.Exp(logs.mean + eulerGamma/shape)}
}

func startBeta(d *described, _ []float64) []float64 {
	total := min(1e6, max(0.01, d.mean*(1-d.mean)/(d.sd*d.sd)-1))
	return []float64{total * d.mean, total * (1 - d.mean)}
}

func startTriangular(d *described, f []float64) []float64 {
	room := (d.max - d.min) / 20
	low, high := either(f[0], min(d.min, either(f[1], d.min))-room), either(f[2], max(d.max, either(f[1], d.max))+room)
	return []float64{low, min(d.max, max(d.min, 3*d.mean-low-high)), high}
}

func startPareto(d *described, f []float64) []float64 {
	scale := either(f[1], d.min)
	return []float64{1 / (d.logs().mean - vec.Log(scale)), scale}
}

func startGeneralisedPareto(d *described, f []float64) []float64 {
	shape := either(f[0], 0.1)
	scale := max(d.quantile(0.5)-f[2], d.spread(), -1.1*shape*(d.max-f[2]))
	return []float64{shape, scale, f[2]}
}

func startExtremeValue(d *described, f []float64) []float64 {
	location, shape := either(f[0], d.quantile(1/math.E)), either(f[2], 0)
	scale := either(f[1], max(d.spread(), (location-d.min)/5, -1.1*shape*(d.max-location), 1.1*shape*(location-d.min)))
	if shape > 0 {
		location = min(location, d.min+0.9*scale/shape)
	} else if shape < 0 {
		location = max(location, d.max+0.9*scale/shape)
	}
	return []float64{location, scale, shape}
}

func startNegativeBinomial(d *described, f []float64) []float64 {
	size := either(f[0], d.mean*d.mean/max(d.sd*d.sd-d.mean, d.mean/100))
	return []float64{size, size / (size + d.mean)}
}

// startPearson3 takes the data's skewness, or as much of it as leaves them well inside the support.
func startPearson3(d *described, f []float64) []float64 {
	mu, sigma := either(f[0], d.mean), either(f[1], d.sd)
	skew := either(f[2], max(-1.5, -1.8*sigma/max(0, d.max-mu), min(stat.Skew(d.sorted, nil), 1.5, 1.8*sigma/max(0, mu-d.min))))
	if reach := 0.55 * max(skew*(mu-d.min), skew*(mu-d.max)); reach > sigma && math.IsNaN(f[1]) {
		sigma = reach
	} else if reach > sigma {
		mu -= 2 * (reach - sigma) / skew
	}
	return []float64{mu, sigma, skew}
}

func startLogPearson3(d *described, f []float64) []float64 {
	logs := slices.Clone(d.logs().sorted)
	floats.Scale(1/math.Ln10, logs)
	return startPearson3(describe(logs), f)
}
