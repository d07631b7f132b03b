// With k common factors, xⱼ = aⱼ·N + σⱼεⱼ for independent standard normal N and ε. Below its diagonal, the Cholesky factor
// of such a matrix is Lᵢⱼ = aᵢ·gⱼ, so a product with it takes k steps a variable. For, given the variables before j, let
// N have the mean m and the covariance SSᵀ, at first 0 and I. With f = Sᵀaⱼ, regression on xⱼ gives
//
//	Lⱼⱼ = √(f·f + σⱼ²)      gⱼ = Sf/Lⱼⱼ      m ← m + gⱼzⱼ      S ← S − gⱼfᵀ/(Lⱼⱼ + σⱼ)
//
// The last step takes gⱼgⱼᵀ off SSᵀ, and no rounding can make the result indefinite.

package elliptical

import (
	"context"
	"math"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Loading is aⱼ and σⱼ > 0, whose squares add up to 1.
type Loading struct {
	Common []float64
	Own    float64
}

// NewLowRank is the law of variables with these loadings on independent factors.
func NewLowRank(ctx context.Context, loadings []Loading, df float64) (*Law, error) {
	f, err := lowRankFactor(ctx, loadings)
	return &Law{func(i, j int) float64 { return Dot(loadings[i].Common, loadings[j].Common) }, f, df}, err
}

func lowRankFactor(ctx context.Context, loadings []Loading) (factor, error) {
	k := len(loadings[0].Common)
	f := factor{diagonal: make([]float64, len(loadings)), loadings: loadings, gains: make([][]float64, len(loadings)), spread: make([][]float64, k)}
	for t := range f.spread {
		f.spread[t] = make([]float64, k)
		f.spread[t][t] = 1
	}
	for j, a := range loadings {
		if err := ctx.Err(); err != nil {
			return factor{}, err
		}
		seen := make([]float64, k)
		for t, row := range f.spread {
			AddScaled(seen, a.Common[t], row)
		}
		f.diagonal[j], f.gains[j] = math.Sqrt(math.FMA(a.Own, a.Own, Dot(seen, seen))), make([]float64, k)
		for t, row := range f.spread {
			f.gains[j][t] = Dot(row, seen) / f.diagonal[j]
			AddScaled(row, -f.gains[j][t]/(f.diagonal[j]+a.Own), seen)
		}
	}
	return f, nil
}

// Dot is the product of two vectors, each zero beyond its length. Its bits are the same on every processor.
func Dot(a, b []float64) (sum float64) {
	for i := range min(len(a), len(b)) {
		sum = math.FMA(a[i], b[i], sum)
	}
	return sum
}

// AddScaled adds c·x to the start of sum.
func AddScaled(sum []float64, c float64, x []float64) {
	for i := range x {
		sum[i] = math.FMA(c, x[i], sum[i])
	}
}

// FactorsGiven draws N, and log √χ² for a t law, given all the variables of a law from NewLowRank. There χ²(1 + z′z) has
// ν + d degrees of freedom, and N is m√χ² plus S times standard normal draws.
func (l *Law) FactorsGiven(s *vec.Stream, u []vec.Unit) (normals []vec.V, logChi vec.V) {
	space, scale := s.Space(), l.scale(0)
	c, shift := l.conditioner(l.factor, space, vec.Block), space.Const(vec.Block, 0)
	c.shiftFor(shift, scale, u)
	for _, x := range u {
		mark := space.Mark()
		c.advance(c.known(x.Score(scale), shift), mark)
	}
	stretch := shift.Const(1)
	if logChi = LogChi(s.Child(0), l.df+float64(len(u))); !logChi.IsZero() {
		logChi = logChi.Sub(c.inflation.Log())
		stretch, logChi = logChi.Exp(), logChi.Sub(shift)
	}
	noise := space.List(len(c.running))
	for t := range noise {
		noise[t] = s.Normal(vec.Block)
	}
	normals = space.List(len(noise))
	for t, row := range l.factor.spread {
		normals[t] = c.running[t].MulAdd(stretch, vec.Combine(row, noise))
	}
	return normals, logChi
}
