package copula

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/condition"
	"github.com/sklar-lang/sklar/internal/law/factor"
	"github.com/sklar-lang/sklar/internal/law/sobol"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A condition a ≤ X ≤ b on a variable with margin F is F(a−) < U ≤ F(b) on the copula's scale, where F(a−) = P(X < a). So
// one value of a continuous margin is a point there, and one of a discrete margin is an interval.

// A Condition holds a variable from Min to Max, both included, or at one value if they are equal. For a Joint they
// are on the scale of the variable's margin.
type Condition struct {
	Variable string
	Min, Max float64
}

// A ConditionError is a fault in Options.Given.
type ConditionError struct{ Err error }

func (e *ConditionError) Error() string { return e.Err.Error() }
func (e *ConditionError) Unwrap() error { return e.Err }

// choose settles how the rows are made.
func (s *Sample) choose(ctx context.Context, law block.Law, options Options) (sampler block.Sampler, err error) {
	request := block.Request{Method: options.Method, Epsilon: options.Epsilon, Tries: options.Tries, Oversample: options.Oversample}
	if len(options.Given) == 0 && !options.Quasi {
		return law.Sampler(ctx, request)
	}
	if factors, ok := law.(*factor.Law); ok && byFactors(factors, options) {
		return s.chooseByFactors(ctx, factors, options)
	}
	if request != (block.Request{Method: options.Method}) {
		return sampler, errors.New("epsilon, tries and oversample do not go with given or quasi; leave them out")
	}
	var uniforms block.Uniforms
	if options.Quasi {
		uniforms, s.replicates = sobol.Uniforms(s.seed), sobol.Replicates
	}
	if len(options.Given) == 0 {
		if sampler, err = block.SamplerFrom(ctx, law, uniforms); errors.Is(err, block.ErrNoFormula) {
			err = errors.New("quasi needs rows that are a smooth function of uniforms, which this model does not have; leave quasi out")
		} else if err == nil && options.Method != "" && options.Method != sampler.Method {
			err = fmt.Errorf("quasi works with the method %q, not %q; leave the method out", sampler.Method, options.Method)
		}
		return sampler, err
	}
	given, err := s.locate(ctx, options.Given)
	if err != nil {
		return sampler, &ConditionError{err}
	}
	conditional, err := condition.New(ctx, law, given, request, s.seed, uniforms)
	return s.accept(conditional), err
}

// accept keeps what a conditional sampler says of its accuracy.
func (s *Sample) accept(conditional condition.Sampler) block.Sampler {
	if s.floor, s.warning = conditional.Floor, conditional.Warning; s.floor > 0 {
		conditional.Approximation += fmt.Sprintf("; the effective sample size is about %.0f of %d rows", s.EffectiveRows(), s.rows)
	}
	return conditional.Sampler
}

// locate puts conditions on the copula's scale, in the order of the variables, and keeps them for Fill.
func (s *Sample) locate(ctx context.Context, conditions []Condition) (given []condition.Given, err error) {
	var names []string
	for _, c := range conditions {
		if !(c.Min <= c.Max) {
			return nil, fmt.Errorf("%s is given from %v to %v; give a number, or a range with its lower end first", c.Variable, c.Min, c.Max)
		}
		names = append(names, c.Variable)
	}
	places, err := block.Places("given", names, s.names)
	if err != nil {
		return nil, err
	}
	s.held = make([]*Condition, len(s.names))
	for k, c := range conditions {
		s.held[places[k]] = &c
	}
	points := 0
	for j, c := range s.held {
		if c == nil {
			continue
		}
		g := condition.Given{Variable: j}
		if s.margins != nil {
			err = block.Run(ctx, func(space *vec.Space) error { return c.onMargin(space, s.margins[j], &g) })
		} else {
			err = c.onCopula(&g)
		}
		if err != nil {
			return nil, err
		}
		if given = append(given, g); c.Min == c.Max {
			points++
		}
	}
	if points == len(s.names) {
		return nil, errors.New("every variable is given, which leaves nothing to draw; leave at least one out")
	}
	return given, nil
}

func (c Condition) String() string {
	if c.Min == c.Max {
		return fmt.Sprintf("%s = %v", c.Variable, c.Min)
	}
	return fmt.Sprintf("%s from %v to %v", c.Variable, c.Min, c.Max)
}

func (c Condition) onCopula(g *condition.Given) error {
	low, high := c.Min, c.Max
	if math.IsInf(low, -1) {
		low = 0
	}
	if math.IsInf(high, 1) {
		high = 1
	}
	if low < 0 || high > 1 || low >= 1 || high <= 0 {
		return fmt.Errorf("given has %v, but a copula's variables lie strictly between 0 and 1; a joint model takes values on the data's scale", c)
	}
	g.Low, g.High = condition.Level{P: low, Q: 1 - low}, condition.Level{P: high, Q: 1 - high}
	return nil
}

func (c Condition) onMargin(space *vec.Space, law block.Margin, g *condition.Given) error {
	low := c.Min
	if law.Discrete || law.IsAtom(low) {
		low = math.Nextafter(low, math.Inf(-1))
	}
	u := space.Unit()
	law.CDF(u, space.From([]float64{low, c.Max}))
	g.Low, g.High = condition.LevelOf(u, 0), condition.LevelOf(u, 1)
	switch {
	case g.Width() > 0:
		return nil
	case c.Min < c.Max || law.Discrete && !law.Sampled:
		return fmt.Errorf("given has %v, which its margin gives no probability; quantile shows the values that a margin takes", c)
	case g.Low.P > 0 && g.Low.Q > 0:
		return nil
	}
	return fmt.Errorf("given has %v, which is outside the range of its margin or on its very edge; quantile shows the values that a margin takes", c)
}
