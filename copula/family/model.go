package family

import (
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/catalog"
)

// A Model is one family over named variables. It is a copula.Model.
type Model struct {
	seal
	family    Family
	variables []string
}

// seal hides the name of the embedded field.
type seal = block.Seal

// Over puts the family on variables.
func (f Family) Over(variables ...string) (*Model, error) {
	if err := block.CheckVariables(variables); err != nil {
		return nil, err
	}
	own, err := catalog.Family(f).Arranged(variables)
	if err != nil {
		return nil, err
	}
	dim := len(variables)
	if err := own.Check(dim); err != nil {
		return nil, err
	}
	law := func() (block.Law, error) { return own.Law(dim) }
	return &Model{block.NewSeal(law), Family(own), slices.Clone(variables)}, nil
}

// Family is the model's family. A labelled correlation matrix, or named loadings, are in the order of the variables.
func (m *Model) Family() Family { return m.family }

// Variables lists the variables in order.
func (m *Model) Variables() []string { return slices.Clone(m.variables) }
