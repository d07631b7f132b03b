// Package notebook connects a %%go cell to the Sklar notebook that it is in: it takes the notebook's models and
// tables by name, hands others back, and shows values as the notebook would.
package notebook

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/copula/family"
	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/copula/show"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/view/diagnose"
	"github.com/sklar-lang/sklar/internal/view/display"
	"github.com/sklar-lang/sklar/internal/view/exchange"
	"github.com/sklar-lang/sklar/internal/view/plot"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/stdlib"
)

// Model gives the notebook's model or fit of that name, with the same parameters bit for bit.
// A family becomes a model of two variables, or of as many as its correlation matrix has.
func Model(name string) (copula.Model, error) {
	v, err := declared(name)
	if err != nil {
		return nil, err
	}
	return interp.AsModel(v)
}

// Family gives the notebook's family of that name.
func Family(name string) (family.Family, error) {
	v, err := declared(name)
	f, bare := v.(value.Family)
	if err == nil && !bare {
		err = fmt.Errorf("%s is %s, not a family: use Model", name, value.Describe(v))
	}
	return f.Family, err
}

// declared builds a model or a family again from its source, since a Go cell is a process of its own.
func declared(name string) (interp.Value, error) {
	response, err := exchange.Ask(exchange.Request{Action: exchange.GetModel, Name: name})
	if err != nil {
		return nil, err
	}
	session := interp.NewSession(stdlib.Library(), interp.Options{})
	if err := session.Run(context.Background(), name, response.Source); err != nil {
		return nil, err
	}
	v, _ := session.Get(exchange.Declared)
	return v, nil
}

// Table gives a copy of the notebook's table or sample of that name.
func Table(name string) (*copula.Table, error) {
	response, err := exchange.Ask(exchange.Request{Action: exchange.GetTable, Name: name})
	if err != nil {
		return nil, err
	}
	return table.FromCols(response.Columns)
}

// SetTable gives t a name in the notebook, if the cell ends without an error.
func SetTable(name string, t *copula.Table) error {
	if t == nil {
		return errors.New("the table is nil")
	}
	_, err := exchange.Ask(exchange.Request{Action: exchange.SetTable, Name: name, Columns: table.Cols(t)})
	return err
}

// SetModel gives m a name in the notebook, with the same parameters bit for bit, if the cell ends without an error.
func SetModel(name string, m copula.Model) error {
	if err := block.CheckModel(m); err != nil {
		return err
	}
	_, err := exchange.Ask(exchange.Request{Action: exchange.SetModel, Name: name, Source: value.ModelOf(exchange.Declared, m).Source()})
	return err
}

// Show displays a *fit.Result, or anything that show.HTML takes, in its place among what the program prints.
func Show(x any) error {
	forms, err := formsOf(context.Background(), x)
	if err != nil {
		return err
	}
	if _, err = exchange.Ask(exchange.Request{Action: exchange.Show, Display: forms}); err != nil {
		return err
	}
	_, err = os.Stdout.WriteString(exchange.Marker)
	return err
}

// formsOf goes through the language's values where it can, for their fuller plain text.
func formsOf(ctx context.Context, x any) (display.Bundle, error) {
	var v interp.Value
	var err error
	switch x := x.(type) {
	case *fit.Result:
		v, err = stdlib.FitValue(x)
	case family.Family, copula.Model, *copula.Table, *copula.Matrix:
		v, err = interp.ValueOf(x)
	case *show.Plot:
		return formsOfHeld(ctx, (*display.Held[plot.Figure])(x))
	case *show.Diagnosis:
		return formsOfHeld(ctx, (*display.Held[diagnose.Report])(x))
	default:
		return display.Value(ctx, x)
	}
	if err != nil {
		return display.Bundle{}, err
	}
	forms, err := stdlib.Display(ctx, v)
	return display.Bundle(forms), err
}

func formsOfHeld[T any](ctx context.Context, h *display.Held[T]) (display.Bundle, error) {
	if h.Content() == nil {
		return display.Bundle{}, errors.New("the plot or diagnosis is empty; check the error of the function that made it")
	}
	return display.Value(ctx, h.Content())
}
