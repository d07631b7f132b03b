// Package importance draws weighted rows of a model, among which a rare large loss L = Σ wⱼXⱼ is common.
//
// It serves the copulas whose variables are independent given some common ones: the factors and the shock of a Gaussian or t
// copula, or the frailties of an Archimedean copula or a nest. With p the model's law, the rows come from the mixture
//
//	q = δp + Σₖ πₖqₖ
//
// Each qₖ stands for one cause of large losses. It shifts and tilts the common variables (common.go), and then twists the
// others given them (twist.go). A row has the weight p/q, which is at most 1/δ, and the mean over the rows of the weight times
// any function is an unbiased estimate of that function's mean under p.
//
// That holds for every Proposal. The pilot that chooses one (modes.go, pilot.go) is full of approximations, and they can only
// cost precision.
package importance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/nest"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/law/factor"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Proposal is the law q, as plain data that encoding/gob carries. The zero Proposal is the model's own law.
type Proposal struct {
	// Targets have shares that add up to 1 − δ.
	Targets []Target
}

// A Target is the part of a proposal that aims at the losses above a level.
type Target struct {
	Loss, Share float64
	// Twist says whether most of its rows are twisted given the common variables.
	Twist bool
	// Components have shares that add up to 1.
	Components []Component
}

// A Component is a law of the common variables.
type Component struct {
	Share float64
	// Shift has the mean of each normal variable, and the tilt τ of each other.
	Shift []float64
	// Wide stretches a few normal variables of each row, chosen at random, to reach the losses that no other component does.
	Wide bool
}

// A NoSchemeError says why a model has only plain rows.
type NoSchemeError struct{ Reason string }

func (e *NoSchemeError) Error() string { return e.Reason }

// A structure is a copula whose variables are independent given the common ones.
type structure interface {
	// commons lists those, in the order in which given takes them.
	commons() []common
	given(source source) state
	// cuts puts probabilities of variable j on the scale on which its conditional law takes them.
	cuts(j int, u vec.Unit) vec.V
	// place gives two numbers. Variables that share the first depend most on the same common variable, and those that share
	// the second have the same conditional law.
	place(j int) (sector, law int)
	// direction is the change in the common variables that raises variable j most, or nil if that is in one of them alone.
	direction(j int) []float64
}

// A state gives the law of variable j, given the common variables of a block.
type state interface {
	conditional(j int) conditional
}

type conditional interface {
	cdf(out vec.Unit, cut float64)
	quantile(out, w vec.Unit)
}

// A Loss is a weighted sum of a model's variables. It is safe for concurrent use.
type Loss struct {
	structure
	names   []string
	weights []float64
	margins []block.Margin
	// pd is set for a book of loans, whose margins are all Bernoulli's, and book if it also has factors.
	pd   []float64
	book *factor.Book
}

// NewLoss takes a weight for each variable. It may answer a *NoSchemeError.
func NewLoss(ctx context.Context, m copula.Model, weights []float64) (l *Loss, err error) {
	l = &Loss{names: m.Variables(), weights: weights}
	if joint, ok := m.(*copula.Joint); ok {
		m, err = joint.Copula(), l.readMargins(joint)
	} else {
		l.margins = slices.Repeat([]block.Margin{uniform}, len(weights))
	}
	if err != nil {
		return nil, err
	}
	if l.structure, err = l.structureOf(ctx, m); err != nil {
		return nil, err
	}
	if f, ok := l.structure.(*factors); ok && l.pd != nil {
		if l.book, err = f.NewBook(ctx, l.pd); errors.Is(err, block.ErrNoFormula) {
			err = errFewDegrees
		}
	}
	return l, err
}

var uniform = block.Margin{Quantile: vec.Unit.P}

func (l *Loss) readMargins(joint *copula.Joint) error {
	for _, own := range joint.Margins() {
		law, err := univariate.Margin(own).Law()
		if err != nil {
			return err
		}
		if l.margins = append(l.margins, law); own.Name() == "bernoulli" {
			l.pd = append(l.pd, own.Parameters()[0].Value)
		}
	}
	if len(l.pd) < len(l.margins) {
		l.pd = nil
	}
	return nil
}

// Book reports whether every margin is Bernoulli's, so that a Block has Defaults in place of Parts.
func (l *Loss) Book() bool { return l.pd != nil }

func (l *Loss) structureOf(ctx context.Context, m copula.Model) (structure, error) {
	law, err := block.LawOf(m)
	if err != nil {
		return nil, err
	}
	if f := factor.Of(law); f != nil {
		return newFactors(f)
	}
	if full, ok := law.(*elliptical.Law); ok {
		return l.factorsOfMatrix(ctx, full)
	}
	switch m := m.(type) {
	case *nest.Model:
		return newFrailties(m.Root())
	case *family.Model:
		return newFrailties(nest.Group{Family: m.Family(), Members: make([]nest.Member, len(l.weights))})
	}
	return nil, &NoSchemeError{"it serves Gaussian, t and Archimedean copulas and nests, but not this kind of model"}
}

// factorsOfMatrix takes no more variables than a sketch holds, since each may be a cause of its own.
func (l *Loss) factorsOfMatrix(ctx context.Context, law *elliptical.Law) (structure, error) {
	most := 250
	if l.Book() {
		most = wholeClasses
	}
	if law.Dim() > most {
		return nil, &NoSchemeError{fmt.Sprintf("it takes a full correlation matrix of at most %d such variables, and more by loadings", most)}
	}
	f, err := factor.OfMatrix(ctx, law)
	if errors.Is(err, block.ErrNoFormula) {
		return nil, &NoSchemeError{"the correlation matrix is nearly singular"}
	} else if err != nil {
		return nil, err
	}
	return newFactors(f)
}

// values gives wⱼXⱼ.
func (l *Loss) values(j int, u vec.Unit) vec.V {
	// A margin that a user wrote may see only p, which beyond this logit is 1.
	const farthest = 36
	if l.margins[j].CDF == nil {
		inside := u.Space().Unit()
		inside.SetLogit(u.Logit().AtMost(farthest))
		u = inside
	}
	return l.margins[j].Quantile(u).Scale(l.weights[j])
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
