package interval

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A law without conditional laws of its own is simulated from one that resembles it: a t copula with its correlations, or
// its clusters taken as independent. The better proposal q has the smaller mean of (c/q)² over a sample of the law.

// A Clustered law has parts whose own laws are known.
type Clustered interface {
	// Clusters has those of consecutive variables, with nil for a single one.
	Clusters() []block.Law
}

func resembling(ctx context.Context, law block.Law) block.Law {
	const blocks = 2
	sampler, logits := must(law.Sampler(ctx, block.Request{})), make([][]float64, law.Dim())
	for j := range logits {
		logits[j] = make([]float64, blocks*vec.Block)
	}
	check(block.For(ctx, blocks, func(space *vec.Space, b int) error {
		u := space.Units(law.Dim())
		sampler.Draw(space.Stream(1, uint64(b)), u)
		for j := range u {
			copy(logits[j][b*vec.Block:], u[j].Logit().Slice())
		}
		return nil
	}))
	best := studentLike(logits)
	clustered, ok := law.(Clustered)
	if !ok {
		return best
	}
	own := evaluate(ctx, logits, must(law.Density(ctx)).LogPDF)
	misfit := func(proposal block.Law) float64 {
		ratios := evaluate(ctx, logits, must(proposal.Density(ctx)).LogPDF)
		for i := range ratios {
			ratios[i] = 2 * (own[i] - ratios[i])
		}
		return logSumExp(ratios)
	}
	if apart := (separate{law, clustered.Clusters()}); misfit(apart) < misfit(best) {
		return apart
	}
	return best
}

// studentLike has about the correlations of the normal scores of a sample, and tails heavy enough to cover it.
func studentLike(logits [][]float64) block.Law {
	const df, shrinkage = 4, 0.98
	scores := mat.NewDense(len(logits), len(logits[0]), nil)
	for j, own := range logits {
		scores.SetRow(j, apply(own, func(x vec.V) vec.V { return unitAt(x).Score(vec.Normal) }))
	}
	var corr mat.SymDense
	stat.CorrelationMatrix(&corr, scores.T(), nil)
	corr.ScaleSym(shrinkage, &corr)
	for j := range logits {
		corr.SetSym(j, j, 1)
	}
	return must(elliptical.NewLaw(&corr, df))
}

// separate has the density and the walk of a law whose clusters are made independent.
type separate struct {
	block.Law
	clusters []block.Law
}

func sizeOf(cluster block.Law) int {
	if cluster == nil {
		return 1
	}
	return cluster.Dim()
}

func (s separate) Density(ctx context.Context) (_ block.Density, err error) {
	densities := make([]block.Density, len(s.clusters))
	for k, cluster := range s.clusters {
		if cluster != nil && err == nil {
			densities[k], err = cluster.Density(ctx)
		}
	}
	return block.Density{LogPDF: func(u []vec.Unit) vec.V {
		sum := u[0].Space().Const(u[0].Len(), 0)
		for k, cluster := range s.clusters {
			if cluster != nil {
				sum.Accumulate(1, densities[k].LogPDF(u[:cluster.Dim()]))
			}
			u = u[sizeOf(cluster):]
		}
		return sum
	}}, err
}

func (s separate) Walk(ctx context.Context, preferred []int) (whole block.Walk, err error) {
	walks := make([]block.Walk, len(s.clusters))
	for k, cluster := range s.clusters {
		first := len(whole.Order)
		walks[k] = block.Walk{Order: []int{0}, Start: func(*vec.Space, int) block.Steps { return uniformSteps{} }}
		if cluster != nil {
			own := slices.DeleteFunc(slices.Clone(preferred), func(j int) bool { return j < first || j >= first+cluster.Dim() })
			for i := range own {
				own[i] -= first
			}
			if walks[k], err = block.WalkOf(ctx, cluster, own); err != nil {
				return whole, err
			}
		}
		for _, j := range walks[k].Order {
			whole.Order = append(whole.Order, first+j)
		}
		whole.Cost += walks[k].Cost
	}
	whole.Start = func(space *vec.Space, lanes int) block.Steps {
		var steps inTurn
		for _, walk := range walks {
			steps = append(steps, slices.Repeat([]block.Steps{walk.Start(space, lanes)}, len(walk.Order))...)
		}
		return &steps
	}
	return whole, nil
}

// inTurn has the steps of the cluster of each variable that is left.
type inTurn []block.Steps

func (s *inTurn) CDF(out, u vec.Unit) { (*s)[0].CDF(out, u) }

func (s *inTurn) Draw(out, w vec.Unit) {
	(*s)[0].Draw(out, w)
	*s = (*s)[1:]
}

type uniformSteps struct{}

func (uniformSteps) CDF(out, u vec.Unit)  { out.Set(u) }
func (uniformSteps) Draw(out, w vec.Unit) { out.Set(w) }
