package stdlib

import (
	"fmt"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/copula/fit"
	"github.com/sklar-lang/sklar/internal/data/rank"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// recordingArguments end the signatures of the functions that take data as they were recorded.
const (
	recordingArguments = `censored =, censored_below =, weights =, missing = "error"`
	rowArguments       = `ties = "auto", ` + recordingArguments
	rowsHelp           = "ties, censored, censored_below, weights and missing are as for fit."
)

// readRows reads the recordingArguments for a table. It gives nil if there are none.
func readRows(c *value.Call, data *table.Table) *fit.Rows {
	rows := &fit.Rows{KeepMissing: c.Choice("missing", "error", "keep") == "keep", Censored: censoring(c, "censored", data),
		CensoredBelow: censoring(c, "censored_below", data)}
	if c.Has("weights") {
		rows.Weights = readRowWeights(c, data.Rows()).given
	}
	if !rows.KeepMissing && rows.Censored == nil && rows.CensoredBelow == nil && rows.Weights == nil {
		return nil
	}
	return rows
}

// rowWeights are the argument weights, as it was given and as it counts.
type rowWeights struct {
	given []float64
	*rank.Weights
}

// readRowWeights gives none if the argument is left out.
func readRowWeights(c *value.Call, rows int) (w rowWeights) {
	if !c.Has("weights") {
		return w
	}
	var err error
	w.given = append([]float64{}, c.Numbers("weights")...)
	w.Weights, err = rank.NewWeights(w.given, rows)
	value.Raise(c.Wrap("weights", err))
	return w
}

// censoring reads a record with the flags of some columns. The flags of an only column need no name.
func censoring(c *value.Call, argument string, data *table.Table) map[string][]bool {
	if !c.Has(argument) {
		return nil
	}
	names, _ := table.Numeric(data)
	given, named := value.Ungroup(c.Value(argument)).(value.Record)
	switch v := c.Value(argument).(type) {
	case value.Table, *value.Sample:
		var columns [][]float64
		given.Names, columns = table.Numeric(c.Table(argument))
		for _, column := range columns {
			given.Values = append(given.Values, value.Column{Values: column})
		}
	default:
		if !named && len(names) != 1 {
			value.Raise(c.Errorf(argument, "%s must say which columns its flags are for\nwrite a record, as in %[1]s = {loss: data.at_limit}", argument))
		} else if !named {
			given = value.Record{Names: names, Values: value.List{v}}
		}
	}
	flags := map[string][]bool{}
	for k, name := range given.Names {
		var err error
		if flags[name], err = asFlags(c, given.Values[k], data.Rows()); err != nil {
			value.Raise(c.Errorf(argument, "%s for %s %v", argument, syntax.QuoteName(name), err))
		}
	}
	return flags
}

// asFlags takes true and false, or 1 and 0, for each of so many rows.
func asFlags(c *value.Call, v value.Value, rows int) ([]bool, error) {
	const remedy = "\ngive true or 1 for each row that was cut off and false or 0 for the others, as data.loss >= data.limit does"
	v, err := value.Force(c.Context(), v)
	if err != nil {
		return nil, fmt.Errorf("cannot be computed: %w", err)
	}
	numbers, err := value.AsNumbers(v)
	if _, _, many := value.Sequence(v); err != nil || !many {
		return nil, fmt.Errorf("is %s, not a column of flags"+remedy, value.Describe(v))
	}
	if len(numbers) != rows {
		return nil, fmt.Errorf("has %s, but the data have %s"+remedy, table.Count(len(numbers), "flag"), table.Count(rows, "row"))
	}
	flags := make([]bool, rows)
	for i, x := range numbers {
		if flags[i] = x == 1; math.IsNaN(x) {
			return nil, fmt.Errorf("is missing in row %d"+remedy, i+1)
		} else if x != 0 && x != 1 {
			return nil, fmt.Errorf("has %v in row %d, which is no flag"+remedy, x, i+1)
		}
	}
	return flags, nil
}

// variablesAmong is for calls that take every numeric column as a variable. It sets aside those that the call also
// gave as its weights or its flags.
func variablesAmong(c *value.Call, data *table.Table, rows *fit.Rows) *table.Table {
	if rows == nil {
		return data
	}
	cols := slices.DeleteFunc(table.Cols(data), func(col table.Col) bool {
		role := roleOf(col, rows)
		if role != "" {
			c.Notef("the column %s has the %s, and so is no variable", syntax.QuoteName(col.Name), role)
		}
		return role != ""
	})
	if kept, err := table.FromCols(cols); err == nil {
		return kept
	}
	return data
}

func roleOf(col table.Col, rows *fit.Rows) string {
	if col.IsText() || rows.Censored[col.Name] != nil || rows.CensoredBelow[col.Name] != nil {
		return ""
	}
	if rows.Weights != nil && slices.Equal(col.Numbers, rows.Weights) {
		return "weights"
	}
	for _, side := range []map[string][]bool{rows.Censored, rows.CensoredBelow} {
		for _, flags := range side {
			if slices.EqualFunc(col.Numbers, flags, func(x float64, flag bool) bool { return x == 1 && flag || x == 0 && !flag }) {
				return "flags of censoring"
			}
		}
	}
	return ""
}
