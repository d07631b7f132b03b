package copula

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula/margin"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/univariate"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// By Sklar's theorem, a copula C and margins Fⱼ give the joint distribution function F(x) = C(F₁(x₁), …, F_d(x_d)).
// With continuous margins, its log density is log c(F₁(x₁), …, F_d(x_d)) + Σⱼ log fⱼ(xⱼ).

// A Joint is a copula with a margin for each variable. It is a Model whose samples and points are on the scale of the
// margins. Tau, Spearman and Tail give those of its copula.
type Joint struct {
	seal
	copula  Model
	margins []margin.Margin
}

// seal hides the name of the embedded field.
type seal = block.Seal

// NewJoint puts margins on a copula, in the order of its variables.
func NewJoint(m Model, margins ...margin.Margin) (*Joint, error) {
	if err := block.CheckModel(m); err != nil {
		return nil, err
	}
	if _, joint := m.(*Joint); joint {
		return nil, errors.New("the model has margins already; put the new ones on its Copula")
	}
	if dim := len(m.Variables()); dim != len(margins) {
		return nil, fmt.Errorf("the model has %d variables but %s; give one for each", dim, table.Count(len(margins), "margin"))
	}
	j := &Joint{copula: m, margins: slices.Clone(margins)}
	j.seal = block.NewSeal(j.law)
	return j, nil
}

// Copula is the model without its margins.
func (j *Joint) Copula() Model { return j.copula }

// Margins lists the margins in the order of the variables.
func (j *Joint) Margins() []margin.Margin { return slices.Clone(j.margins) }

// Variables lists the variables in order.
func (j *Joint) Variables() []string {
	if j.copula == nil {
		return nil
	}
	return j.copula.Variables()
}

// law is that of the copula, once no margin has a free parameter either.
func (j *Joint) law() (block.Law, error) {
	if _, err := marginsOf(j); err != nil {
		return nil, err
	}
	return block.LawOf(j.copula)
}

// bare is a model without its margins, if it has any.
func bare(m Model) Model {
	if j, ok := m.(*Joint); ok {
		return j.copula
	}
	return m
}

// marginsOf gives nil for a model that is no Joint.
func marginsOf(m Model) (laws []block.Margin, err error) {
	j, ok := m.(*Joint)
	if !ok {
		return nil, nil
	}
	laws = make([]block.Margin, len(j.margins))
	for i, own := range j.margins {
		if laws[i], err = univariate.Margin(own).Law(); err != nil {
			return nil, fmt.Errorf("in the margin of %s, %w", j.Variables()[i], err)
		}
	}
	return laws, nil
}

// Probabilities puts each row of points through the distribution functions of the margins. A value of a discrete
// margin gets the middle of its step.
func (j *Joint) Probabilities(ctx context.Context, points *Table) (*Table, error) {
	in, err := readPoints(j, points, true)
	if err != nil {
		return nil, err
	}
	result := in.newColumns()
	err = in.each(ctx, func(from int, u []vec.Unit, x []vec.V) error {
		for i, law := range in.margins {
			p := u[i].P()
			if law.HasAtoms() {
				below := p.Space().Unit()
				law.Below(below, x[i])
				p = p.Add(below.P()).Scale(0.5)
			}
			copy(result[i][from:], p.Slice())
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return table.New(in.names, result)
}

// needContinuous refuses a Rosenblatt transform that would have steps.
func needContinuous(m Model) error {
	margins, err := marginsOf(m)
	if i := slices.IndexFunc(margins, func(law block.Margin) bool { return law.HasAtoms() }); i >= 0 {
		return fmt.Errorf("the margin of %s is discrete, so the Rosenblatt transform has steps; RandomisedRosenblatt draws from them", m.Variables()[i])
	}
	return err
}

// jointLogPDF adds the margins' densities to the copula's. It is −∞ outside their support and NaN on its edge.
func jointLogPDF(density block.Density, margins []block.Margin, u []vec.Unit, x []vec.V) vec.V {
	sum := x[0].Const(0)
	possible, inside := sum.Equal(0), sum.Equal(0)
	for j, law := range margins {
		own := law.LogPDF(x[j])
		sum.Accumulate(1, own)
		possible, inside = possible.And(own.Above(math.Inf(-1))), inside.And(interior(u[j]))
	}
	result := sum.Const(math.NaN()).Where(possible.Not(), math.Inf(-1))
	if inside = inside.And(possible); inside.Any() {
		for j := range u {
			u[j] = u[j].Pick(inside)
		}
		result.Put(inside, density.LogPDF(u).Add(sum.Pick(inside)))
	}
	return result
}

func interior(u vec.Unit) vec.Mask {
	const farthest = -1e280
	return u.LogP().Above(farthest).And(u.LogQ().Above(farthest))
}
