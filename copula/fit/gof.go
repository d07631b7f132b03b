package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"gonum.org/v1/gonum/stat"
)

// A parametric bootstrap draws B samples from the fitted model, fits each as the data were fitted, and measures its distance
// from its own fit. If k of those distances are at least that of the data, p = (k + ½)/(B + 1).

// A Bootstrap says how to simulate the law of a test statistic.
type Bootstrap struct {
	// Replicates is 200 if 0, and at most a million.
	Replicates int
	Seed       uint64
	// Progress, if set, is called after each replicate, from any goroutine.
	Progress func(done, total int)
	// Multiplier asks for the multiplier test of a copula, which fits no replicate and so is far quicker. On few rows it has
	// less power. Where it does not apply, the test is the parametric bootstrap, and its Warning says why.
	Multiplier bool
}

const defaultReplicates, mostReplicates = 200, 1_000_000

// A Goodness is the outcome of a test of fit.
type Goodness struct {
	// Name says what was tested.
	Name string
	// Statistic is Cramér and von Mises's for a copula, and Anderson and Darling's for a margin. For a joint model it is
	// the most standard deviations by which that of a part exceeds its replicates, on the scale of cube roots.
	Statistic float64
	// P is (k + ½)/(Replicates + 1), where k replicates are as far from their own fits.
	P float64
	// Replicates leaves out any whose margins could not be fitted.
	Replicates int
	// Method says in words what was done.
	Method string
	// Parts has, for a joint model, the test of each margin that is not empirical and then that of the copula. For
	// anything else it is nil.
	Parts []Goodness
	// Warning is empty unless the test is not the one that was asked for, or its P may mislead.
	Warning string
}

// GoodnessOfFit tests whether the data could come from the fitted model, by a parametric bootstrap (Genest and
// Rémillard 2008): each replicate is drawn from the model and fitted by the same method. A selected structure and its
// families stay as they are. The P of a joint model allows for the number of its parts.
func (r *Result) GoodnessOfFit(ctx context.Context, b Bootstrap) (Goodness, error) {
	return catch(ctx, func() Goodness {
		check(r.validate())
		if b.Replicates = cmp.Or(b.Replicates, defaultReplicates); b.Replicates < 0 || b.Replicates > mostReplicates {
			check(fmt.Errorf("a bootstrap cannot have %d replicates; give from 1 to %d", b.Replicates, mostReplicates))
		}
		switch {
		case b.Multiplier:
			return r.tryMultipliers(ctx, b)
		case r.ofMargin != nil && isEmpirical(r.Margin):
			check(errors.New("an empirical margin is the data themselves, so there is nothing to test; fit a margin such as gamma or gev"))
		case r.ofCopula != nil && r.ofCopula.whole != nil: // its replicates must fit the margins too
			parts := must(r.ofCopula.whole.GoodnessOfFit(ctx, b)).Parts
			return parts[len(parts)-1]
		case r.needsRecorder():
			return r.testRecorded(ctx, b)
		case r.ofMargin != nil:
			return r.testMargin(ctx, b)
		case r.ofJoint != nil:
			return r.testJoint(ctx, b)
		}
		t := newCopulaTest(ctx, r, b.Seed)
		parts := []Goodness{t.Goodness}
		b.run(ctx, parts, []float64{t.observed}, func(seed uint64) ([]float64, error) {
			return []float64{t.replicate(drawColumns(ctx, r.Model, r.Rows, seed), nil, seed)}, nil
		})
		return parts[0]
	})
}

// run completes the tests of some parts, whose distances from the data are observed. replicate gives those of one
// replicate, or the reason why it cannot be fitted. As the data could be, such replicates are left out. run returns
// the distances of the others.
func (b Bootstrap) run(ctx context.Context, parts []Goodness, observed []float64, replicate func(seed uint64) ([]float64, error)) [][]float64 {
	distances, refusals := make([][]float64, b.Replicates), make([]error, b.Replicates)
	var done atomic.Int64
	check(parallel.For(ctx, b.Replicates, func(_, i int) error {
		distances[i], refusals[i] = replicate(vec.ChildSeed(b.Seed, uint64(i)+1))
		if b.Progress != nil {
			b.Progress(int(done.Add(1)), b.Replicates)
		}
		return ctx.Err()
	}))
	if distances = slices.DeleteFunc(distances, func(d []float64) bool { return d == nil }); len(distances) == 0 {
		check(fmt.Errorf("no sample from the fit could be fitted again, so it cannot be tested; in the first, %w", refusals[0]))
	}
	for k := range parts {
		parts[k].P, parts[k].Replicates = pValue(observed[k], columnOf(distances, k)), len(distances)
		if lost := b.Replicates - len(distances); lost > 0 {
			parts[k].Method += "; without " + table.Count(lost, "replicate") + " that could not be fitted"
		}
	}
	return distances
}

func pValue(observed float64, replicates []float64) float64 {
	larger := 0.5
	for _, distance := range replicates {
		if distance >= observed {
			larger++
		}
	}
	return larger / float64(len(replicates)+1)
}

func columnOf(rows [][]float64, k int) []float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = row[k]
	}
	return values
}

func uniforms() copula.Model { return must(family.Family{}.Over("u", "v")) }

func (r *Result) testMargin(ctx context.Context, b Bootstrap) Goodness {
	parts := []Goodness{r.observeMargin(ctx)}
	b.run(ctx, parts, []float64{parts[0].Statistic}, func(seed uint64) ([]float64, error) {
		refitted, err := r.refitMargin(ctx, drawColumns(ctx, uniforms(), r.Rows, seed)[0])
		if err != nil {
			return nil, err
		}
		return []float64{andersonDarling(ctx, refitted.Margin, refitted.ofMargin.Values)}, nil
	})
	return parts[0]
}

func (r *Result) observeMargin(ctx context.Context) Goodness {
	values := r.ofMargin.Values
	g := Goodness{Name: r.Margin.Name(), Statistic: andersonDarling(ctx, r.Margin, values), Method: "Anderson-Darling, parametric bootstrap"}
	if marginKind(r.Margin) == "continuous" && hasTies(values) {
		g.Method += "; the data have ties and the margin has none, so coarse rounding alone can fail it"
	}
	return g
}

// refitMargin fits the margin to its own quantiles at u. An empirical one keeps its values, in the order of u.
func (r *Result) refitMargin(ctx context.Context, u []float64) (*Result, error) {
	if isEmpirical(r.Margin) {
		return fitMargin(ctx, r.ofMargin.template, rank.Observed{Values: must(rank.Arrange(slices.Sorted(slices.Values(r.ofMargin.Values)), u))})
	}
	return fitMargin(ctx, r.ofMargin.template, rank.Observed{Values: must(r.Margin.Quantile(ctx, u))})
}

// testJoint draws whole rows, so that the distances of the parts have their joint law.
func (r *Result) testJoint(ctx context.Context, b Bootstrap) Goodness {
	var parts []Goodness
	var observed []float64
	names := r.Model.Variables()
	for j, own := range r.Margins {
		if !isEmpirical(own.Margin) {
			g := own.observeMargin(ctx)
			g.Name = names[j] + " ~ " + g.Name
			parts, observed = append(parts, g), append(observed, g.Statistic)
		}
	}
	t := newCopulaTest(ctx, r.Copula, b.Seed)
	parts, observed = append(parts, t.Goodness), append(observed, t.observed)
	distances := b.run(ctx, parts, observed, func(seed uint64) (distances []float64, err error) {
		drawn, refitted := drawColumns(ctx, r.Copula.Model, r.Rows, seed), make([]*Result, len(names))
		for j, own := range r.Margins {
			if refitted[j], err = own.refitMargin(ctx, drawn[j]); err != nil {
				return nil, err
			}
			if !isEmpirical(own.Margin) {
				distances = append(distances, andersonDarling(ctx, refitted[j].Margin, refitted[j].ofMargin.Values))
			}
		}
		var probabilities [][]float64
		if r.Copula.ofCopula.whole != nil {
			if probabilities, err = throughMargins(ctx, names, refitted); err != nil {
				return nil, err
			}
		}
		return append(distances, t.replicate(drawn, probabilities, seed)), nil
	})
	return r.testOfWhole(parts, observed, distances)
}

// testOfWhole joins the tests of the parts of a joint model.
func (r *Result) testOfWhole(parts []Goodness, observed []float64, distances [][]float64) Goodness {
	worst := worstScores(append([][]float64{observed}, distances...))
	g := Goodness{Name: "joint model", Statistic: worst[0], Replicates: len(distances), Parts: parts,
		Method: "the part that is furthest out, against the furthest of each replicate"}
	least := slices.MinFunc(parts, func(a, b Goodness) int { return cmp.Compare(a.P, b.P) })
	g.P = max(pValue(worst[0], worst[1:]), least.P) // the whole is never more suspect than all its parts
	if untested := len(r.Margins) + 1 - len(parts); untested > 0 {
		g.Method += "; " + table.Count(untested, "empirical margin") + " not tested"
	}
	return g
}

// worstScores gives each row's greatest standard score. Cube roots make the laws of the distances nearly normal, and so
// alike. The least p-value would do as well, but with many parts it is too coarse to be small.
func worstScores(distances [][]float64) []float64 {
	worst := slices.Repeat([]float64{math.Inf(-1)}, len(distances))
	for k := range distances[0] {
		roots := columnOf(distances, k)
		for i := range roots {
			roots[i] = math.Cbrt(roots[i])
		}
		mean, spread := stat.MeanStdDev(roots, nil)
		for i, root := range roots {
			worst[i] = max(worst[i], (root-mean)/cmp.Or(spread, 1))
		}
	}
	return worst
}
