// Package kendall has Brechmann's hierarchical Kendall copulas. Each cluster of variables has a copula C of its
// own and is summarised by V = K(C(U)), where K is the distribution function of C(U), its Kendall function. The
// summaries are uniform, and the nesting copula joins them. Any copulas go together.
//
//	left, err := clayton.Over("a", "b")
//	right, err := joe.Over("c", "d")
//	model, err := kendall.New(gaussian, kendall.Member{Model: left}, kendall.Member{Model: right})
//
// A Kendall model can be a cluster of another. Its summary is then that of its nesting copula at the summaries
// of its members, K₀(C₀(V₁, …, Vₙ)), so the same step repeats at each level.
package kendall

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// A Member is a single variable or a cluster, and has one of its fields set. A cluster is a flat family.Model,
// another Kendall model, a nest or a vine.
type Member struct {
	Variable string
	Model    copula.Model
}

func (m Member) variables() []string {
	if m.Model != nil {
		return m.Model.Variables()
	}
	return []string{m.Variable}
}

// A MemberError is an error that one member causes.
type MemberError struct {
	// Index counts the members given to New, from 0.
	Index int
	Err   error
}

func (e *MemberError) Error() string { return e.Err.Error() }
func (e *MemberError) Unwrap() error { return e.Err }

// A Model is a hierarchical Kendall copula. It is a copula.Model, and never changes.
type Model struct {
	seal
	family    family.Family
	members   []Member
	variables []string
}

// seal hides the name of the embedded field.
type seal = block.Seal

// New joins the summaries of the members by the nesting copula f. Parameters may be free. The rows of a
// correlation matrix of f are the members, in order. An error that one member causes is a *MemberError.
func New(f family.Family, members ...Member) (*Model, error) {
	m := &Model{family: f, members: slices.Clone(members)}
	m.seal = block.NewSeal(m.formulas)
	seen := map[string]bool{}
	for i, member := range members {
		if err := checkMember(member, seen); err != nil {
			return nil, &MemberError{i, err}
		}
		m.variables = append(m.variables, member.variables()...)
	}
	if len(members) < 2 {
		return nil, fmt.Errorf("%v needs at least two members to join, but has %d; add a variable or a cluster", f, len(members))
	}
	if len(members) == len(m.variables) {
		flat, err := f.Over(m.variables...)
		if err != nil {
			return nil, err
		}
		m.family = flat.Family()
		return m, nil
	}
	if err := f.Check(len(members)); err != nil {
		return nil, fmt.Errorf("the nesting copula has one variable for each of its %d members, and %w", len(members), err)
	}
	if err := checkLabels(f, members); err != nil {
		return nil, err
	}
	return m, nil
}

func checkMember(member Member, seen map[string]bool) error {
	if (member.Model == nil) == (member.Variable == "") {
		return errors.New("a member is either a named variable or a model")
	}
	if member.Model != nil {
		if _, joint, err := split(member.Model); err != nil {
			return err
		} else if joint != nil {
			return errors.New("a model with margins cannot be a cluster; give its Copula, and put margins on the whole")
		}
	}
	for _, name := range member.variables() {
		if seen[name] {
			return fmt.Errorf("the variable %q appears twice; a variable has one place in a model", name)
		}
		seen[name] = true
	}
	if f, dim, ok := joiner(member.Model); ok {
		return checkContinuous(f, dim)
	}
	return nil
}

// checkLabels refuses a correlation matrix or loadings whose labels contradict the order of the members.
func checkLabels(f family.Family, members []Member) error {
	if _, labels := catalog.Family(f).Width(); labels != nil {
		argument := f.Arguments()[0].Name
		for i, member := range members {
			if row := slices.Index(labels, member.Variable); member.Model == nil && row >= 0 && row != i {
				return &MemberError{i, fmt.Errorf("%q is member %d but row %d of %s; list the members in the order of its rows",
					member.Variable, i+1, row+1, argument)}
			}
		}
	}
	return nil
}

// joiner is the family whose Kendall function summarises a flat or Kendall model, and its dimension.
func joiner(m copula.Model) (f family.Family, dim int, ok bool) {
	switch m := m.(type) {
	case *family.Model:
		return m.Family(), len(m.Variables()), true
	case *Model:
		return m.family, len(m.members), true
	}
	return family.Family{}, 0, false
}

// Family is the nesting copula.
func (m *Model) Family() family.Family { return m.family }

// Members lists the members in order.
func (m *Model) Members() []Member { return slices.Clone(m.members) }

// Variables lists the variables in order of appearance.
func (m *Model) Variables() []string { return slices.Clone(m.variables) }

func (m *Model) formulas() (block.Law, error) {
	n, err := newNode(m)
	if err != nil {
		return nil, err
	}
	return n, nil
}
