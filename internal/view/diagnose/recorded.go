package diagnose

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/interval"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/internal/view/plot"
	"gonum.org/v1/gonum/stat/distuv"
)

// unweighted gives rows that all count alike: those of counts repeated, and otherwise each with a chance in proportion to
// its weight. Of very many counted rows it keeps a random share.
func unweighted(columns []rank.Observed, most int) (plain []rank.Observed, note string) {
	w := columns[0].Weights
	if w == nil {
		return columns, ""
	}
	share, random := min(1, float64(most)/float64(w.Size(0))), rand.New(rand.NewPCG(uint64(len(w.Of)), 2))
	if w.Relative() {
		share = 1 / slices.Max(w.Of)
	}
	var rows []int
	for i, weight := range w.Of {
		copies := weight
		if share < 1 {
			copies = kept(random, weight, share, w.Counts)
		}
		rows = append(rows, slices.Repeat([]int{i}, int(copies))...)
	}
	for _, own := range columns {
		own.Weights = nil
		plain = append(plain, own.Rows(rows))
	}
	if share < 1 {
		note = fmt.Sprintf("The checks take %s, drawn with chances in proportion to the weights.", plot.Count(len(rows), "row"))
	}
	return plain, note
}

// kept is how many copies of a row are.
func kept(random *rand.Rand, weight, share float64, counts bool) float64 {
	if counts {
		return distuv.Binomial{N: weight, P: share, Src: random}.Rand()
	}
	return math.Floor(weight*share + random.Float64())
}

// uniformised gives values that are uniform if the margins are right: those of a joint model, or uniform ones for nil. A
// tie is at the middle of its interval, unless the column is censored or has missing cells: all then get a draw from theirs.
func uniformised(ctx context.Context, joint *copula.Joint, recorded []rank.Observed) (columns [][]float64, err error) {
	err = parallel.Catch(func() error {
		for j, own := range recorded {
			law := block.Margin{CDF: func(out vec.Unit, x vec.V) { out.SetP(x.AtLeast(0).AtMost(1)) }}
			if joint != nil {
				if law, err = univariate.Margin(joint.Margins()[j]).Law(); err != nil {
					return err
				}
			}
			columns = append(columns, within(interval.OfMargin(ctx, law, own), own.Complete(), rand.New(rand.NewPCG(uint64(j), 3))))
		}
		return nil
	})
	return columns, err
}

func within(c interval.Column, middles bool, random *rand.Rand) []float64 {
	low, high := c.Bounds()
	u := make([]float64, len(low))
	for i := range u {
		from, to, share := 1/(1+math.Exp(-low[i])), 1/(1+math.Exp(-high[i])), 0.5
		if !middles {
			share = random.Float64()
		}
		u[i] = from + share*(to-from)
	}
	return u
}

// someRows keeps at most n rows, as Subsample does.
func someRows(recorded []rank.Observed, n int) []rank.Observed {
	numbers := make([]float64, len(recorded[0].Values))
	for i := range numbers {
		numbers[i] = float64(i)
	}
	var rows []int
	for _, i := range Subsample([][]float64{numbers}, n)[0] {
		rows = append(rows, int(i))
	}
	some := make([]rank.Observed, len(recorded))
	for j, own := range recorded {
		some[j] = own.Rows(rows)
	}
	return some
}

// filled gives the recorded values, in which the missing cells of a column are a tie above all others.
func filled(recorded []rank.Observed) [][]float64 {
	columns := make([][]float64, len(recorded))
	for j, own := range recorded {
		columns[j] = own.Filled()
	}
	return columns
}

// checkRecordedMargins checks those of a joint model, or for nil those that margins expects.
func checkRecordedMargins(ctx context.Context, joint *copula.Joint, names []string, recorded []rank.Observed, margins Margins) (_ Check, err error) {
	var columns [][]float64
	for _, own := range recorded {
		columns = append(columns, own.Values)
	}
	if joint != nil {
		margins = Uniform
	}
	if joint != nil || slices.ContainsFunc(recorded, incomplete) && (margins == Uniform || margins == Guess && withinUnit(columns)) {
		if columns, err = uniformised(ctx, joint, recorded); err != nil {
			return Check{}, err
		}
	}
	return checkMargins(names, columns, margins), nil
}

// recordAs makes the samples of a study lose what some columns have lost.
func (s *study) recordAs(recorded []rank.Observed) {
	if !slices.ContainsFunc(recorded, incomplete) {
		return
	}
	for _, own := range recorded {
		s.laws = append(s.laws, rank.Estimate(own))
	}
}

func incomplete(own rank.Observed) bool { return !own.Complete() }
