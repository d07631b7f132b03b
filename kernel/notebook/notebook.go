// Package notebook connects a %%go cell to the Sklar notebook that it is in: it takes the notebook's models and
// tables by name, hands tables back, and shows values as the notebook would.
package notebook

import (
	"errors"

	"github.com/sklar-lang/sklar/internal/exchange"
	"github.com/sklar-lang/sklar/internal/table"
)

// Table gives a copy of the notebook's table or sample of that name.
func Table(name string) (*table.Table, error) {
	response, err := exchange.Ask(exchange.Request{Action: exchange.GetTable, Name: name})
	if err != nil {
		return nil, err
	}
	return table.FromCols(response.Columns)
}

// SetTable gives t a name in the notebook, if the cell ends without an error.
func SetTable(name string, t *table.Table) error {
	if t == nil {
		return errors.New("the table is nil")
	}
	_, err := exchange.Ask(exchange.Request{Action: exchange.SetTable, Name: name, Columns: table.Cols(t)})
	return err
}
