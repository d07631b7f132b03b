package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sklar-lang/sklar/internal/base/memory"
)

// Widen gives a row for each key of the columns by, in their order, and for each of the numeric columns values a column
// for each label in the column names, in the order in which those first come.
func Widen(t *Table, by []string, names string, values []string) (*Table, error) {
	labels, place, err := labelsOf(t, names)
	if err != nil {
		return nil, err
	}
	order, bounds, err := groupRows(t, by)
	if err != nil {
		return nil, err
	}
	rows := len(bounds) - 1
	if float64(rows)*float64(len(labels))*float64(len(values)) > MaxCells {
		return nil, fmt.Errorf("%s with %s each are more than the %d cells that a table holds\ncheck that names is the column of labels",
			Count(rows, "row"), Count(len(labels)*len(values), "column"), MaxCells)
	}
	if err := memory.Check(8 * float64(rows) * float64(len(labels)) * float64(len(values)+1)); err != nil {
		return nil, err
	}
	sources := make([][]int, len(labels))
	for k := range sources {
		sources[k] = slices.Repeat([]int{absent}, rows)
	}
	for g := range rows {
		for _, row := range order[bounds[g]:bounds[g+1]] {
			if earlier := sources[place[row]][g]; earlier != absent {
				return nil, fmt.Errorf("rows %d and %d are both for %q and have the same key\nname more columns in by, or combine such rows first, as sum(t, by = [%q, %q]) does",
					earlier+1, row+1, labels[place[row]], by[0], names)
			}
			sources[place[row]][g] = row
		}
	}
	keys, _ := t.Select(by...) // groupRows found them
	cols := Cols(Labels(keys, Gather(order, bounds[:rows])))
	for _, name := range values {
		numbers, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		for k, label := range labels {
			if len(values) > 1 {
				label = name + " " + label
			}
			cols = append(cols, Col{Name: label, Numbers: gatherOr(numbers, sources[k], math.NaN())})
		}
	}
	return FromCols(cols)
}

// labelsOf gives the different cells of a column, and the place among them of each row's.
func labelsOf(t *Table, name string) (labels []string, place []int, err error) {
	c, err := Find(t, name)
	if err != nil {
		return nil, nil, err
	}
	known := map[string]int{}
	for i := range c.Len() {
		if c.missing(i) {
			return nil, nil, fmt.Errorf("row %d has no %s to name its column\nleave it out with drop_missing(t, columns = %[2]q)", i+1, name)
		}
		var label string
		if c.IsText() {
			label = c.Text[i]
		} else {
			label = strconv.FormatFloat(c.Numbers[i], 'f', -1, 64)
		}
		if _, seen := known[label]; !seen {
			known[label], labels = len(labels), append(labels, label)
		}
		place = append(place, known[label])
	}
	return labels, place, nil
}
