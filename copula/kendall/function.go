package kendall

import (
	"context"
	"errors"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/block"
)

var errPending = errors.New("the numerics of Kendall models are not built yet")

// CDF is the Kendall function K(z) = P(C(U) ≤ z) of a family in dim dimensions, at each z from 0 to 1.
func CDF(ctx context.Context, f family.Family, dim int, z []float64) (copula.Values, error) {
	return copula.Values{}, errPending
}

// Quantile inverts CDF: it is the level z with K(z) = p, for each p from 0 to 1.
func Quantile(ctx context.Context, f family.Family, dim int, p []float64) (copula.Values, error) {
	return copula.Values{}, errPending
}

// Summary is V = K(C(u)) of a cluster at each row of points, whose columns are matched to its variables by name.
// The values lie strictly between 0 and 1, and are uniform if the points follow the cluster's copula.
func Summary(ctx context.Context, cluster copula.Model, points *copula.Table) (copula.Values, error) {
	return copula.Values{}, errPending
}

// LevelSet is the law of a cluster's variables given C(U) = z, as a model to sample.
func LevelSet(ctx context.Context, cluster copula.Model, z float64, n int64, options copula.Options) (*copula.Sample, error) {
	return nil, errPending
}

func checkContinuous(family.Family, int) error { return nil }

func newLaw(*Model) (block.Law, error) { return nil, errPending }
