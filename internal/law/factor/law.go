// Package factor has the Gaussian and t copulas of variables that depend on each other through k common factors:
//
//	Yⱼ = aⱼ·F + σⱼεⱼ      F = LN      σⱼ² = 1 − aⱼᵀLLᵀaⱼ
//
// N and ε are independent and standard normal, and LLᵀ has the correlations of the factors. The Gaussian copula is that of
// Y, and the t copula that of Y/√χ², for a chi-square variable with ν degrees of freedom. Nothing here is quadratic in the
// number of variables.
//
// A block of rows is drawn in two steps. First come the common variables N and χ², as a Common. Given them the
// variables are independent: Law.ScoresGiven draws all of them, and a Book only the few that are in their upper tails.
//
// Importance sampling shifts Common.Normals and tilts Common.LogChi, whose likelihood ratio is that of k standard normals
// and one chi-square, and passes the result to Law.State. Book.Draw then draws the defaults under their own conditional law.
// To twist them too, it takes the conditional law of each variable from Law.Conditional, which costs a pass over them.
package factor

import (
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/pair"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// The sampling methods.
const (
	// Dense draws every variable given the factors.
	Dense = "factor"
	// Sparse draws only the defaults of a Book.
	Sparse = "defaults"
)

// Law is a factor copula.
type Law struct {
	*Loadings
	// DF is infinite for the Gaussian.
	DF float64
}

// Of gives a law as a factor copula, or nil. A Gaussian or t copula with one correlation ρ ≥ 0 has one factor, with the
// loading √ρ. It is then the same law, but draws other rows.
func Of(law block.Law) *Law {
	switch law := law.(type) {
	case *Law:
		return law
	case *elliptical.Law:
		if rho, df, ok := law.Exchangeable(); ok && rho >= 0 {
			each := row{[]int{0}, []float64{math.Sqrt(rho)}, math.Sqrt(1 - rho)}
			return &Law{&Loadings{Factors: []string{"common"}, rows: slices.Repeat([]row{each}, law.Dim())}, df}
		}
	}
	return nil
}

// Common has the common variables of a block of rows.
type Common struct {
	// Normals is N, with one for each factor.
	Normals []vec.V
	// LogChi is log √χ², or the zero V for the Gaussian. A small χ² makes all the variables extreme at once.
	LogChi vec.V
}

// DrawCommon draws a block of the common variables. It uses the stream's children 0 and 1.
func (l *Law) DrawCommon(s *vec.Stream) Common {
	c, own := Common{s.Space().List(len(l.Factors)), elliptical.LogChi(s.Child(0), l.DF)}, s.Child(1)
	for t := range c.Normals {
		c.Normals[t] = own.Normal(vec.Block)
	}
	return c
}

// A State is a Common in the form in which the variables depend on it.
type State struct {
	// terms has F, and then √χ², which is 1 for the Gaussian.
	terms  []vec.V
	logChi vec.V
}

// State correlates the factors. It takes any number of lanes.
func (l *Law) State(c Common) State {
	first := c.Normals[0]
	terms := first.Space().List(len(c.Normals) + 1)
	copy(terms, c.Normals)
	for f, row := range l.root {
		terms[f] = vec.Combine(row, c.Normals)
	}
	if terms[len(c.Normals)] = first.Const(1); !c.LogChi.IsZero() {
		terms[len(c.Normals)] = c.LogChi.Exp()
	}
	return State{terms, c.LogChi}
}

// addTo adds scale·aⱼ·F to x, in place.
func (r row) addTo(x vec.V, scale float64, state State) vec.V {
	for i, f := range r.factors {
		x.Accumulate(scale*r.weights[i], state.terms[f])
	}
	return x
}

// ScoresGiven draws each variable given the common ones, as block.Scores does.
func (l *Law) ScoresGiven(s *vec.Stream, state State, use func(j int, scale vec.Scale, x vec.V)) {
	space, scale, shock := s.Space(), elliptical.ScaleOf(l.DF), elliptical.NewShock(state.logChi)
	for j, r := range l.rows {
		space.Poll()
		mark := space.Mark()
		use(j, scale, shock.Score(r.addTo(s.Normal(vec.Block).Scale(r.own), 1, state)))
		space.Release(mark)
	}
}

func (l *Law) Dim() int { return l.Len() }

// Survival is the law of 1 − U, which is that of U.
func (l *Law) Survival() block.Law { return l }

func (l *Law) Margin(i, j int) block.Pair {
	const most = 1 - leastOwn
	return elliptical.NewPair(max(-most, min(l.Covariance(i, j), most)), l.DF)
}

func (l *Law) Sampler(ctx context.Context, request block.Request) (block.Sampler, error) {
	method, err := request.Choose(Dense, "conditional")
	if method == "conditional" {
		t, err := l.Rosenblatt(ctx, nil)
		return block.Inversion(t), err
	}
	return block.ByScores(method, l.Scores(l.Plain())), err
}

// sequential is the same law as one that takes each variable given those before it.
func (l *Law) sequential(ctx context.Context) (*elliptical.Law, error) {
	loadings := make([]elliptical.Loading, l.Dim())
	for j := range loadings {
		loadings[j] = l.Independent(j)
	}
	return elliptical.NewLowRank(ctx, loadings, l.DF)
}

// pair is the law of two variables, whose closed forms are quicker.
func (l *Law) pair() pair.Law { return pair.Law{Pair: l.Margin(0, 1)} }

func (l *Law) CDF(ctx context.Context) (block.CDF, error) {
	if l.Dim() == 2 {
		return l.pair().CDF(ctx)
	}
	return block.CDF{}, block.ErrNoFormula
}

func (l *Law) Density(ctx context.Context) (block.Density, error) {
	if l.Dim() == 2 {
		return l.pair().Density(ctx)
	}
	law, err := l.sequential(ctx)
	if err != nil {
		return block.Density{}, err
	}
	return law.Density(ctx)
}

func (l *Law) Rosenblatt(ctx context.Context, order []int) (block.Transform, error) {
	if l.Dim() == 2 {
		return l.pair().Rosenblatt(ctx, order)
	}
	law, err := l.sequential(ctx)
	if err != nil {
		return block.Transform{}, err
	}
	return law.Rosenblatt(ctx, order)
}

// Walk implements block.Walker.
func (l *Law) Walk(ctx context.Context, order []int) (block.Walk, error) {
	law, err := l.sequential(ctx)
	if err != nil {
		return block.Walk{}, err
	}
	return law.Walk(ctx, order)
}

// Conditioning implements block.Conditioner.
func (l *Law) Conditioning(ctx context.Context) (block.Conditioning, error) {
	law, err := l.sequential(ctx)
	if err != nil {
		return block.Conditioning{}, err
	}
	return law.Conditioning(ctx)
}
