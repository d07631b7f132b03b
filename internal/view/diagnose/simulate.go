package diagnose

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/view/plot"
)

// A study holds the data's ranks and what was measured on them and on the model's samples.
type study struct {
	model copula.Model
	names []string
	n     int
	// sortedRanks and scores are each column's pseudo-observations and their normal scores, in ascending order.
	// A sample takes them by rank, and so gets the data's ties.
	sortedRanks, scores [][]float64
	tied                []bool
	// laws is set if some cells are censored or missing, and a sample is then recorded in the same way.
	laws  []*rank.Distribution
	pairs []pair
	// noRosenblatt says why that check is left out.
	noRosenblatt string
	// seen has the data first, then the samples.
	seen []measures
}

func newStudy(ctx context.Context, m copula.Model, columns [][]float64) (*study, error) {
	sorted, err := rank.SortColumns(ctx, m.Variables(), columns)
	if err != nil {
		return nil, err
	}
	s := &study{model: m, names: m.Variables(), n: len(columns[0]), pairs: choosePairs(len(columns)), seen: make([]measures, replicates+1)}
	for _, column := range sorted {
		sortedRanks := column.Pseudo(rank.Average, nil)
		slices.Sort(sortedRanks)
		s.sortedRanks, s.scores = append(s.sortedRanks, sortedRanks), append(s.scores, rank.NormalScores(sortedRanks))
		s.tied = append(s.tied, column.Tied())
	}
	if len(columns) > mostRosenblattVariables {
		s.noRosenblatt = fmt.Sprintf("It is run for at most %d variables.", mostRosenblattVariables)
	}
	s.seen[0], err = s.measure(ctx, columns)
	s.noRosenblatt = s.seen[0].noRosenblatt
	return s, err
}

// sampleSeeds are scrambled so that no sample repeats data that were drawn with a small seed of their own.
func sampleSeeds(seed uint64) []uint64 {
	random := rand.New(rand.NewPCG(seed, 0xd1a6))
	seeds := make([]uint64, replicates)
	for b := range seeds {
		seeds[b] = random.Uint64()
	}
	return seeds
}

func (s *study) simulate(ctx context.Context, options Options) error {
	seeds := sampleSeeds(options.Seed)
	var done atomic.Int64
	return parallel.For(ctx, replicates, func(_, b int) error {
		if options.Progress != nil {
			options.Progress(done.Add(1)-1, replicates)
		}
		columns, err := s.sample(ctx, seeds[b])
		if err == nil {
			s.seen[b+1], err = s.measure(ctx, columns)
		}
		return err
	})
}

func (s *study) notes() []string {
	notes := []string{fmt.Sprintf("Bands and p-values are simulated from %d samples of the model; a check fails at p ≤ %g. "+
		"They are lenient if the model was fitted to these data.", replicates, failLevel)}
	if d := len(s.names); d*(d-1)/2 > mostTauPairs {
		notes = append(notes, fmt.Sprintf("Of the %s, τ and tails are checked on %d, and Spearman's ρ on %s.",
			plot.Count(d*(d-1)/2, "pair"), mostTauPairs, plot.Count(len(s.pairs), "pair")))
	}
	if slices.Contains(s.tied, true) {
		notes = append(notes, "The data have ties, so the model's samples are given the same ties.")
	}
	if s.laws != nil {
		notes = append(notes, "The model's samples are censored as the data are, and miss the same cells. The checks see the recorded values, "+
			"with a missing one above all others.")
	}
	return notes
}

func (s *study) sample(ctx context.Context, seed uint64) ([][]float64, error) {
	t, err := copula.Draw(ctx, s.model, s.n, copula.Options{Seed: seed})
	if err != nil {
		return nil, err
	}
	_, columns := table.Numeric(t)
	random := rand.New(rand.NewPCG(seed, 1))
	for j, law := range s.laws {
		columns[j] = law.RecordRanks(columns[j], random).Filled()
	}
	return columns, nil
}

// residuals gives the Rosenblatt transform of u, or else the reason why there is none.
func (s *study) residuals(ctx context.Context, u [][]float64) (columns [][]float64, reason string) {
	t, err := table.New(s.names, u)
	if err == nil {
		t, err = copula.Rosenblatt(ctx, s.model, t)
	}
	switch {
	case errors.Is(err, copula.ErrNoRosenblatt):
		return nil, "This kind of model has no Rosenblatt transform."
	case err != nil:
		return nil, "The transform fails: " + err.Error() + "."
	}
	_, columns = table.Numeric(t)
	return columns, ""
}
