// Given k variables with values and others with upper bounds, whose φ all add up to t, one more has the distribution
// function ψ⁽ᵏ⁾(t + φ(u))/ψ⁽ᵏ⁾(t): a bound adds to the argument, but not to the order of the derivative.

package archimedean

import (
	"context"
	"math"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Conditioning implements block.Conditioner.
func (l Law) Conditioning(context.Context) (block.Conditioning, error) {
	return block.Conditioning{
		Roots:   []*block.Group{Root(l.Generator, block.NaturalOrder(nil, l.Variables))},
		Flipped: make([]bool, l.Variables),
		Complete: func(order []int, values, bounded int) (block.Completion, error) {
			return func(u, w []vec.Unit) { complete(l.Generator, order, values, bounded, u, w) }, nil
		},
	}, nil
}

// Partials implements block.Differentiable.
func (l Law) Partials(context.Context) (block.Partials, error) {
	return block.Partials{Log: func(u []vec.Unit, bounded []bool) vec.V {
		sum, order := u[0].Space().Const(u[0].Len(), 0), 0
		for j := range u {
			if !bounded[j] {
				sum.Accumulate(1, l.Generator.LogSlope(u[j]))
				order++
			}
		}
		return sum.Add(LogDerivative(l.Generator, order, LogSum(l.Generator, u)))
	}}, nil
}

// Root is the group of some variables that have a generator's copula.
func Root(g block.Generator, variables []int) *block.Group {
	return &block.Group{Generator: g, Variables: variables, LogMoment: func(k int, logT vec.V) vec.V { return LogDerivative(g, k, logT) }}
}

func complete(g block.Generator, order []int, values, bounded int, u, w []vec.Unit) {
	space, lanes := u[0].Space(), u[order[0]].Len()
	defer space.Release(space.Mark())
	// later[i] sums φ over the bounds from number i on.
	logT, later := space.Const(lanes, math.Inf(-1)), space.List(bounded+1)
	later[bounded] = logT.Copy()
	for i := bounded - 1; i >= 0; i-- {
		mark := space.Mark()
		later[i] = later[i+1].LogAddExp(g.LogPhi(u[order[values+i]])).Keep(mark)
	}
	for k, j := range order {
		space.Poll()
		mark := space.Mark()
		switch i := k - values; {
		case i >= bounded:
			conditionalQuantile(g, k, u[j], logT, w[i])
		case k == 0 && i == 0 && bounded == 1:
			u[j].Set(Product(u[j], w[i]))
		case i >= 0:
			others, chance := logT.LogAddExp(later[i+1]), space.Unit()
			Conditional(g, k, chance, others, u[j])
			conditionalQuantile(g, k, u[j], others, Product(chance, w[i]))
		}
		logT.Set(logT.LogAddExp(g.LogPhi(u[j])))
		space.Release(mark)
	}
}

// Product is the product of two probabilities.
func Product(a, b vec.Unit) vec.Unit {
	product := a.Space().Unit()
	product.SetLogP(a.LogP().Add(b.LogP()))
	return product
}
