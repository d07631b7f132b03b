package vine

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/block"
)

// nearest finds a vine in the given order that is near a target out of its reach.
//
// Letting each edge come as near as it can is often poor: one at its limit leaves the later ones no room, and they
// miss by far more. So it also looks for the least slack such that a matrix within it of every cell can be reached.
func (s *search) nearest(ctx context.Context, order []int) (solution, error) {
	const coarseFrom = 0.01 // the slack beside which the error of the coarse rule is small
	best, err := s.solve(ctx, s.target, order, toTheEnd)
	rough := err == nil && s.miss(best) > coarseFrom
	if err == nil && !rough {
		best, err = s.solve(ctx, s.target, order, refined|toTheEnd)
	}
	if err != nil {
		return best, err
	}
	least := s.miss(best)
	try := func(slack float64, how effort) (reached bool, err error) {
		aim := widest(s.target, slack)
		at, err := s.solve(ctx, aim, order, how)
		if err != nil {
			return false, err
		}
		// The slack moves every cell, so it has to gain something to be worth it.
		if miss := at.worst(aim, s.target); how&refined != 0 && at.trees() == len(order)-1 && miss < 0.98*least {
			best, least, rough = at, miss, false
		}
		return at.reached(), nil
	}
	low, high := max(negligible, least/300), least
	for high > 1.15*low {
		slack, how := math.Sqrt(low*high), effort(0)
		if slack < coarseFrom {
			how = refined
		}
		reached, err := try(slack, how)
		if err != nil {
			return best, err
		}
		if reached {
			high = slack
		} else {
			low = slack
		}
	}
	// What the coarse rule just reaches, the fine one may just miss.
	for slack := high; slack < 0.97*least && err == nil; slack *= 1.2 {
		_, err = try(slack, refined)
	}
	if rough && err == nil {
		return s.solve(ctx, s.target, order, refined|toTheEnd)
	}
	return best, err
}

// widest is about the matrix with the largest determinant among those within slack of every cell of the target. What
// a vine cannot reach is nearly always too thin in some direction. The method is Frank and Wolfe's, which takes only
// signs from the linear algebra, whose last bits depend on the processor.
func widest(target *copula.Matrix, slack float64) *copula.Matrix {
	dim := len(target.Names)
	aim := arranged(target, block.NaturalOrder(nil, dim))
	for round := range 100 {
		// A ridge keeps the gradient, which is the inverse, meaningful outside the correlation matrices.
		least, ridged := leastEigenvalue(aim), mat.DenseCopyOf(aim.Values)
		for i := range dim {
			ridged.Set(i, i, 1+max(0, slack-least))
		}
		if ridged.Inverse(ridged) != nil {
			break
		}
		for i := range dim {
			for j := range i {
				corner := target.Values.At(i, j)
				if gradient := ridged.At(i, j); math.Abs(gradient) > 1e-9 {
					corner = min(max(corner+math.Copysign(slack, gradient), -1), 1)
				}
				aim.SetPair(i, j, math.FMA(2/float64(round+2), corner-aim.Values.At(i, j), aim.Values.At(i, j)))
			}
		}
	}
	return aim
}
