package dates

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Column is cells of dates, and how to read them. Where they can be read in several orders, its methods answer if
// all those agree, and otherwise ask.
type Column struct {
	Name  string
	Cells []string
	Format
}

// Orders lists the ways to read the column, of which there is at least one.
func (c Column) Orders() []Order { return slices.Collect(cmp.Or(c.orders, DayFirst).each()) }

// Moments reads the cells in one order. A column that has only midnights holds days, whatever its zones.
func (c Column) Moments(order Order) []Moment {
	moments, timed := make([]Moment, len(c.Cells)), false
	for i, cell := range c.Cells {
		if i > 0 && cell == c.Cells[i-1] {
			moments[i] = moments[i-1]
		} else if p, ok := c.scan(cell); ok {
			moments[i] = p.moment(c.Format, order)
		}
		timed = timed || moments[i].wall%secondsPerDay != 0 || moments[i].nanos != 0
	}
	for i := 0; i < len(moments) && !timed; i++ {
		moments[i] = Moment{wall: moments[i].wall, Precision: min(moments[i].Precision, Day)}
	}
	return moments
}

// Agreed gives what answer makes of the moments, if that is the same in each order.
func Agreed[T comparable](c Column, answer func([]Moment) []T) ([]T, error) {
	orders := c.Orders()
	first := answer(c.Moments(orders[0]))
	for _, order := range orders[1:] {
		if !slices.Equal(first, answer(c.Moments(order))) {
			return nil, c.Question()
		}
	}
	return first, nil
}

// Question is the error that asks for the order of a column that IsOpen.
func (c Column) Question() error {
	example, choices := c.Choices()
	return fmt.Errorf("dates such as %q can be read in more than one way, and the result depends on it\ngive read %s; iso_date(x, %q) settles dates that no file gave",
		example, choices, orderNames[c.Orders()[0]])
}

// Choices gives a cell that the orders read differently, and the arguments of read that choose among them.
func (c Column) Choices() (example, choices string) {
	orders := c.Orders()
	var p parts
	for _, example = range c.Cells {
		if p, _ = c.scan(example); p.moment(c.Format, orders[0]) != p.moment(c.Format, orders[len(orders)-1]) {
			break
		}
	}
	var each []string
	for _, order := range orders {
		each = append(each, fmt.Sprintf("date_order = %q for %s", orderNames[order], p.moment(c.Format, order).Wall().Format("2 January 2006")))
	}
	return example, strings.Join(each, ", or ")
}

// Unranked is the rank of a cell that is missing or is no date.
const Unranked = -1

// Ranks numbers the different moments from 0, oldest first. times may give each row a time of day.
func (c Column) Ranks(times []string) ([]int, error) {
	return Agreed(c, func(moments []Moment) []int {
		ranks, rows := make([]int, len(moments)), make([]int, 0, len(moments))
		for i, m := range moments {
			if ranks[i] = Unranked; m.Precision == None {
				continue
			}
			if times != nil {
				m = m.At(times[i])
			}
			moments[i], rows = m.Within(Time), append(rows, i)
		}
		slices.SortFunc(rows, func(a, b int) int { return moments[a].Compare(moments[b]) })
		rank := 0
		for k, row := range rows {
			if k > 0 && moments[row] != moments[rows[k-1]] {
				rank++
			}
			ranks[row] = rank
		}
		return ranks
	})
}

// Stray describes the first cell that is neither missing nor a date, given the Ranks, or else is nil.
func (c Column) Stray(ranks []int) error {
	for i, cell := range c.Cells {
		if ranks[i] == Unranked && cell != "" {
			return fmt.Errorf("%.40q in row %d is not a date like the others", cell, i+1)
		}
	}
	return nil
}

// Numbers gives a number for each date, such as its year, and NaN for any other cell.
func (c Column) Numbers(of func(Moment) int) ([]float64, error) {
	whole, err := Agreed(c, func(moments []Moment) []int {
		whole := make([]int, len(moments))
		for i, m := range moments {
			if m.Precision != None {
				whole[i] = of(m)
			}
		}
		return whole
	})
	numbers := make([]float64, len(whole))
	for i, v := range whole {
		if numbers[i] = float64(v); v == 0 {
			numbers[i] = math.NaN()
		}
	}
	return numbers, err
}

// ISO respells the dates, and leaves any other cell as it is.
func (c Column) ISO() ([]string, error) {
	return Agreed(c, func(moments []Moment) []string {
		cells := make([]string, len(moments))
		for i, m := range moments {
			cells[i] = cmp.Or(m.String(), c.Cells[i])
		}
		return cells
	})
}

// Test compares each cell with that of other, which may have one for all, and passes the sign to test. Dates compare
// by time, and any other text with their ISO spelling.
func (c Column) Test(other Column, test func(sign int) bool) ([]bool, error) {
	if len(c.Cells) == 0 {
		return []bool{}, nil
	}
	var first []bool
	for _, order := range c.Orders() {
		own := c.Moments(order)
		for _, theirs := range other.ordersBeside(c, order) {
			bounds, truths := other.bounds(theirs), make([]bool, len(own))
			for i, m := range own {
				k := min(i, len(bounds)-1)
				truths[i] = test(compareCells(c.Cells[i], other.Cells[k], m, bounds[k]))
			}
			if first == nil {
				first = truths
			} else if !slices.Equal(first, truths) && c.IsOpen() {
				return nil, c.Question()
			} else if !slices.Equal(first, truths) {
				example, _ := other.Choices()
				return nil, fmt.Errorf("the date %q can be read in more than one way\nwrite the year first, as in %q", example, bounds[0])
			}
		}
	}
	return first, nil
}

// Beside makes a Column of text that is compared with c.
func (c Column) Beside(cells []string) Column {
	f := Settle("date", cells, 0)
	f.century = c.century
	return Column{Cells: cells, Format: f}
}

// ordersBeside takes dates that leave their order open to be in that of the column which they are compared with.
func (c Column) ordersBeside(other Column, order Order) []Order {
	if other.orders != 0 && c.orders&order != 0 {
		return []Order{order}
	}
	return c.Orders()
}

// bounds is Moments where a year alone is a date too.
func (c Column) bounds(order Order) []Moment {
	moments := c.Moments(order)
	for i, cell := range c.Cells {
		if len(cell) != 4 {
			continue
		}
		if year, err := strconv.Atoi(cell); err == nil {
			moments[i] = c.date(part{int64(year), 4}, part{1, 1}, part{1, 1}, Year)
		}
	}
	return moments
}

func compareCells(a, b string, m, bound Moment) int {
	switch {
	case a == b:
		return 0
	case m.Precision == None || bound.Precision == None:
		return strings.Compare(cmp.Or(m.String(), a), cmp.Or(bound.String(), b))
	case m.Compare(bound) == 0 && bound.Precision < min(m.Precision, Day):
		return 1 // as in text, 2024-01-01 comes after 2024-01
	}
	return m.Compare(bound)
}

// Fits reports whether each cell that is a date in some order is one in those of the Format.
func (c Column) Fits() bool {
	return !slices.ContainsFunc(c.Cells, func(cell string) bool {
		p, ok := c.scan(cell)
		return ok && p.dependsOnOrder() && p.fits(c.Format) != 0 && p.fits(c.Format)&c.orders == 0
	})
}

// HasDate reports whether any cell is a date, in some order.
func (c Column) HasDate() bool {
	return slices.ContainsFunc(c.Cells, func(cell string) bool {
		p, ok := c.scan(cell)
		return ok && p.fits(c.Format) != 0
	})
}
