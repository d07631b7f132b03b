package copula

import (
	"context"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/factor"
	"github.com/sklar-lang/sklar/internal/law/sobol"
)

// byFactors reports whether the rows of a factor copula start from its common variables. Otherwise they are made as
// those of any law, which for a few quasi-random variables spreads them all evenly.
func byFactors(law *factor.Law, options Options) bool {
	const few = 32
	if options.Epsilon != 0 || options.Tries != 0 || options.Oversample != 0 {
		return false
	}
	return !options.Quasi || len(options.Given) == 0 && options.Method != "conditional" && (law.Dim() > few || options.Method != "")
}

// startOf settles how the common variables are drawn. The sampler only names the method, which is the given one unless
// there are conditions.
func (s *Sample) startOf(ctx context.Context, law *factor.Law, options Options, method string) (factor.Start, block.Sampler, error) {
	switch {
	case options.Quasi:
		s.replicates = sobol.Replicates
		return law.Supplied(sobol.Uniforms(s.seed)), block.Sampler{Method: method}, nil
	case len(options.Given) == 0:
		return law.Plain(), block.Sampler{Method: method}, nil
	}
	given, err := s.locate(ctx, options.Given)
	if err != nil {
		return factor.Start{}, block.Sampler{}, &ConditionError{err}
	}
	request := block.Request{Method: options.Method}
	if request.Method == method { // which is about the variables that are not given
		request.Method = ""
	}
	start, small, err := law.Given(ctx, given, request, s.seed)
	sampler := s.accept(small)
	return start, block.Sampler{Method: sampler.Method, Approximation: sampler.Approximation}, err
}

// chooseByFactors is choose for conditional or quasi-random rows that start from the common variables.
func (s *Sample) chooseByFactors(ctx context.Context, law *factor.Law, options Options) (block.Sampler, error) {
	if _, err := (block.Request{Method: options.Method}).Choose(factor.Dense, "conditional"); err != nil && options.Quasi {
		return block.Sampler{}, err
	}
	start, named, err := s.startOf(ctx, law, options, factor.Dense)
	sampler := block.ByScores(named.Method, law.Scores(start))
	sampler.Approximation = named.Approximation
	return sampler, err
}
