package copula

import (
	"context"
	"errors"
	"fmt"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/factor"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A book of loans is a joint model whose margins are all Bernoulli's. A block of its rows is one mask of defaults for each
// loan, which is all that a reader of block.Rows then gets. On a factor copula, only the defaults are drawn.

// drawDefaults is block.Rows.Defaults.
type drawDefaults = func(space *vec.Space, row int64, out []vec.Mask) error

// defaultProbabilities gives nil for a model that is no book of loans.
func defaultProbabilities(m Model) (pd []float64) {
	if j, ok := m.(*Joint); ok {
		for _, own := range j.margins {
			if own.Name() != "bernoulli" {
				return nil
			}
			pd = append(pd, own.Parameters()[0].Value)
		}
	}
	return pd
}

// chooseForBook is choose for a book of loans, and also sets s.defaults.
func (s *Sample) chooseForBook(ctx context.Context, law block.Law, options Options, pd []float64) (block.Sampler, error) {
	if factors, ok := law.(*factor.Law); ok && byFactors(factors, options) && options.Method != factor.Dense {
		if sampler, err := s.chooseSparse(ctx, factors, options, pd); !errors.Is(err, block.ErrNoFormula) {
			return sampler, err
		}
	}
	sampler, err := s.choose(ctx, law, options)
	if err != nil || sampler.Whole != nil {
		return sampler, err
	}
	compared := sampler
	if dense, ok := law.(*elliptical.Law); ok && sampler.Scores != nil {
		compared.Scores = dense.Compared()
	}
	s.defaults = s.comparing(compared, pd)
	return sampler, nil
}

// chooseSparse may answer block.ErrNoFormula.
func (s *Sample) chooseSparse(ctx context.Context, law *factor.Law, options Options, pd []float64) (block.Sampler, error) {
	if len(options.Given) == 0 {
		method, err := block.Request{Method: options.Method}.Choose(factor.Sparse, factor.Dense, "conditional")
		if err != nil {
			return block.Sampler{}, err
		} else if method != factor.Sparse {
			return block.Sampler{}, block.ErrNoFormula
		}
	}
	book, err := law.NewBook(ctx, pd)
	if errors.Is(err, block.ErrNoFormula) && options.Method == factor.Sparse {
		err = fmt.Errorf("df = %v is too small for the method %q; leave the method out", law.DF, factor.Sparse)
	}
	if err != nil {
		return block.Sampler{}, err
	}
	start, sampler, err := s.startOf(ctx, law, options, factor.Sparse)
	s.defaults = func(space *vec.Space, row int64, out []vec.Mask) error {
		defer space.Release(space.Mark())
		stream := s.stream(space, row)
		common, early := start.Draw(stream)
		book.Draw(stream, law.State(common), out)
		for k, j := range start.Early {
			if err := s.compare(j, row, early[k], nil, out); err != nil {
				return err
			}
		}
		return nil
	}
	return sampler, err
}

// comparing draws every loan, and compares it with its threshold on the sampler's own scale.
func (s *Sample) comparing(sampler block.Sampler, pd []float64) drawDefaults {
	thresholds, shared := make([]*vec.Threshold, len(pd)), map[float64]*vec.Threshold{}
	for j, p := range pd {
		if _, seen := shared[p]; !seen {
			shared[p] = vec.NewThreshold(vec.Log1p(-p) - vec.Log(p))
		}
		thresholds[j] = shared[p]
	}
	return func(space *vec.Space, row int64, out []vec.Mask) (err error) {
		if sampler.Scores == nil || s.held != nil {
			return s.eachUnit(space, sampler, row, func(j int, u vec.Unit) error { return s.compare(j, row, u, thresholds[j], out) })
		}
		defer space.Release(space.Mark())
		sampler.Scores(s.stream(space, row), func(j int, scale vec.Scale, x vec.V) {
			if err == nil && (thresholds[j] == nil || !thresholds[j].ScoresExceed(&out[j], scale, x)) {
				u := space.Unit()
				u.SetScore(scale, x)
				err = s.compare(j, row, u, nil, out)
			}
		})
		return err
	}
}

// compare sets the defaults of loan j. It asks the margin only where there is no threshold, or a row is too near it.
func (s *Sample) compare(j int, row int64, u vec.Unit, threshold *vec.Threshold, out []vec.Mask) error {
	if threshold != nil && s.held == nil {
		var sure bool
		if out[j], sure = u.Exceeds(threshold); sure {
			return nil
		}
	}
	x, err := s.valuesAt(j, row, u)
	out[j] = x.Above(0)
	return err
}
