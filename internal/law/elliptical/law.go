package elliptical

import (
	"context"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"gonum.org/v1/gonum/mat"
)

// The Gaussian and t copulas of d variables, with a positive definite correlation matrix R = LLᵀ and ν > 0. Let xⱼ be
// Φ⁻¹(uⱼ), or the t quantile over √ν, and z = L⁻¹x. With k counted from 0, and the constants κ of student.go,
//
//	Gaussian  x = L·N, for standard normal N
//	          log c = (x′x − z′z)/2 − Σ log Lₖₖ
//	          P(Uₖ ≤ uₖ | those before) = Φ(zₖ)
//	t         x = L·N/√χ², with ν degrees of freedom
//	          log c = (ν + 1)/2 Σ log(1 + xₖ²) − (ν + d)/2 log(1 + z′z) + Σ log(κ(ν + k)/κ(ν)) − Σ log Lₖₖ
//	          P(Uₖ ≤ uₖ | those before) = T(zₖ√((ν + k)/(1 + z₀² + … + zₖ₋₁²))), with ν + k degrees of freedom

// Law is the Gaussian or t copula over several variables.
type Law struct {
	corr   func(i, j int) float64
	factor factor
	df     float64
}

// NewLaw factorises a correlation matrix.
func NewLaw(corr mat.Matrix, df float64) (*Law, error) {
	dim, _ := corr.Dims()
	f, err := cholesky(dim, corr.At)
	return &Law{corr.At, f, df}, err
}

// NewExchangeable is the law with one correlation, above −1/(dim − 1), for all pairs.
func NewExchangeable(dim int, rho, df float64) *Law {
	corr := func(i, j int) float64 {
		if i == j {
			return 1
		}
		return rho
	}
	return &Law{corr, exchangeableFactor(dim, rho), df}
}

func (l *Law) Dim() int                   { return len(l.factor.diagonal) }
func (l *Law) Margin(i, j int) block.Pair { return NewPair(l.corr(i, j), l.df) }
func (l *Law) gaussian() bool             { return IsGaussian(l.df) }

// Survival is the law of 1 − U, which is that of U.
func (l *Law) Survival() block.Law { return l }

// scale is that of a variable given so many others.
func (l *Law) scale(given int) vec.Scale { return ScaleOf(l.df + float64(given)) }

func (l *Law) Sampler(ctx context.Context, request block.Request) (block.Sampler, error) {
	method, err := request.Choose("cholesky", "conditional")
	if method == "conditional" {
		t, err := l.Rosenblatt(ctx, nil)
		return block.Inversion(t), err
	}
	return block.ByScores(method, l.scores(false)), err
}

// Compared gives the rows of the method "cholesky" sooner, for a reader that only compares their probabilities with thresholds.
func (l *Law) Compared() block.Scores { return l.scores(true) }

func (l *Law) scores(compared bool) block.Scores {
	scale := l.scale(0)
	var undone vec.Scale = sinhScale{scale}
	return func(s *vec.Stream, use func(int, vec.Scale, vec.V)) {
		space := s.Space()
		shock, rows := NewShock(LogChi(s.Child(0), l.df)), l.factor.sweep(space, vec.Block)
		for j := range l.Dim() {
			mark := space.Mark()
			z := s.Normal(vec.Block)
			if x := rows.colour(z); compared && !shock.mix.IsZero() {
				use(j, undone, x.Mul(shock.mix))
			} else {
				use(j, scale, shock.Score(x))
			}
			rows.push(z, mark)
		}
	}
}

// Exchangeable gives the one correlation of a law from NewExchangeable, and its degrees of freedom.
func (l *Law) Exchangeable() (rho, df float64, ok bool) {
	return l.corr(0, 1), l.df, l.factor.below != nil
}

// Parameters gives the correlations and the degrees of freedom.
func (l *Law) Parameters() (corr func(i, j int) float64, df float64) { return l.corr, l.df }

// quadraticForm is x′R⁻¹x. It asks for one entry of x at a time.
func (l *Law) quadraticForm(space *vec.Space, lanes int, x func(j int) vec.V) vec.V {
	sum, rows := space.Const(lanes, 0), l.factor.sweep(space, lanes)
	for j := range l.Dim() {
		mark := space.Mark()
		z := rows.whiten(x(j))
		sum.Set(z.MulAdd(z, sum))
		rows.push(z, mark)
	}
	return sum
}

func (l *Law) Density(ctx context.Context) (block.Density, error) {
	if l.Dim() == 2 {
		return pair.Law{Pair: l.Margin(0, 1)}.Density(ctx)
	}
	scale, constant := l.scale(0), 0.0
	t, isStudent := scale.(*Student)
	var given float64 // log κ(ν + k)
	for k, entry := range l.factor.diagonal {
		if constant -= vec.Log(entry); isStudent {
			given = t.nextLogConstant(k, given)
			constant += given - t.logConstant
		}
	}
	return block.Density{LogPDF: func(u []vec.Unit) vec.V {
		space, lanes, x := u[0].Space(), u[0].Len(), scoresOf(u, scale)
		margins, shift := space.Const(lanes, 0), space.Const(lanes, 0)
		for j := range u {
			mark := space.Mark()
			if score := x(j); l.gaussian() {
				margins.Accumulate(0.5, score.Square())
			} else {
				margins.Accumulate(l.df+1, logCosh(score))
				shift.Set(shift.Max(score.Abs().Shift(-moderateScore)))
			}
			space.Release(mark)
		}
		if l.gaussian() {
			return margins.AddScaled(-0.5, l.quadraticForm(space, lanes, x)).Shift(constant)
		}
		scaled := l.quadraticForm(space, lanes, func(j int) vec.V { return scaledSinh(x(j), shift) })
		// x is scaled by e^−shift against overflow, and log(1 + z′z)/2 = shift + log(e^−2shift + scaled z′z)/2.
		joint := shift.AddScaled(0.5, scaled.Add(shift.Scale(-2).Expm1()).Log1p())
		return margins.AddScaled(-l.df-float64(len(u)), joint).Shift(constant)
	}}, nil
}

// scoresOf gives the score of each unit. So many that their scores would take much memory are not left to remember them.
func scoresOf(u []vec.Unit, scale vec.Scale) func(j int) vec.V {
	const many = 10_000
	if len(u) < many {
		return func(j int) vec.V { return u[j].Score(scale) }
	}
	spare := u[0].Space().Unit()
	return func(j int) vec.V {
		spare.Set(u[j])
		return spare.Score(scale)
	}
}

// A conditioner conditions each variable on those before it.
type conditioner struct {
	sweep
	gaussian  bool
	inflation vec.V // √(1 + z′z), by which a conditional t law is wider
}

func (l *Law) conditioner(f factor, space *vec.Space, lanes int) conditioner {
	return conditioner{f.sweep(space, lanes), l.gaussian(), space.Const(lanes, 1)}
}

// linear turns a score into x, and score turns x back.
func (c *conditioner) linear(score vec.V) vec.V {
	if c.gaussian {
		return score
	}
	return score.Sinh()
}

// innovation is the entry of z that has the given conditional score.
func (c *conditioner) innovation(score vec.V) vec.V { return c.linear(score).Mul(c.inflation) }

func (c *conditioner) score(x vec.V) vec.V {
	if c.gaussian {
		return x
	}
	return x.Asinh()
}

// advance takes the next entry of z and releases all else since the mark.
func (c *conditioner) advance(z vec.V, mark vec.Mark) {
	if !c.gaussian {
		c.inflation.Set(z.MulAdd(z, c.inflation.Square()).Sqrt())
	}
	c.push(z, mark)
}

// ordered is the factor of the listed variables, in that order.
func (l *Law) ordered(ctx context.Context, order []int) (factor, error) {
	switch {
	case l.factor.below != nil:
		return exchangeableFactor(len(order), l.corr(0, 1)), nil
	case l.factor.loadings != nil:
		return lowRankFactor(ctx, table.Gather(l.factor.loadings, order))
	}
	return cholesky(len(order), func(i, j int) float64 { return l.corr(order[i], order[j]) })
}

func (l *Law) scales(ctx context.Context) ([]vec.Scale, error) {
	scales := make([]vec.Scale, l.Dim())
	for k := range scales {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		scales[k] = l.scale(k)
	}
	return scales, nil
}

func (l *Law) Rosenblatt(ctx context.Context, order []int) (block.Transform, error) {
	if l.Dim() == 2 {
		return pair.Law{Pair: l.Margin(0, 1)}.Rosenblatt(ctx, order)
	}
	order = block.NaturalOrder(order, l.Dim())
	f, err := l.ordered(ctx, order)
	if err != nil {
		return block.Transform{}, err
	}
	scales, err := l.scales(ctx)
	walk := func(out, in []vec.Unit, inverse bool) {
		space := in[0].Space()
		c := l.conditioner(f, space, in[0].Len())
		for k, j := range order {
			mark := space.Mark()
			var z vec.V
			if inverse {
				z = c.innovation(in[j].Score(scales[k]))
				out[j].SetScore(scales[0], c.score(c.colour(z)))
			} else {
				z = c.whiten(c.linear(in[j].Score(scales[0])))
				out[j].SetScore(scales[k], c.score(z.Div(c.inflation)))
			}
			c.advance(z, mark)
		}
	}
	return block.Transform{
		Order:   order,
		Forward: func(out, in []vec.Unit) { walk(out, in, false) },
		Inverse: func(out, in []vec.Unit) { walk(out, in, true) },
	}, err
}
