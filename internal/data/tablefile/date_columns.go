package tablefile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sklar-lang/sklar/internal/data/dates"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// holdsDates reports whether a column of the first records holds dates, even such as 20240131 or 01.2024 that are
// numbers too. Counts of days or seconds are left to isNumberedDate, which sees them all.
func (r *reading) holdsDates(name string, data []record, j int) bool {
	var cells []string
	for _, d := range data {
		if f := d.field(j); r.kind(f) != missingCell {
			cells = append(cells, string(f.trimmed()))
		}
	}
	return startsDates(name, cells)
}

func startsDates(name string, cells []string) bool {
	const countOfDays = 5 // digits
	return len(cells) > 0 && len(cells[0]) != countOfDays && dates.Settle(name, cells, 0).IsDates()
}

// isNumberedDate finds dates such as a spreadsheet's 45322, which only their name gives away.
func isNumberedDate(c table.Col) bool {
	return slices.Contains([]string{"date", "datum", "timestamp"}, strings.ToLower(c.Name)) && table.Missing(c.Numbers) < len(c.Numbers) &&
		!slices.ContainsFunc(c.Numbers, func(v float64) bool { return v < 10000 || v > math.Trunc(v) })
}

// countedTimeline finds numeric columns whose names say that they count time, or gives nil.
func countedTimeline(cols []table.Col) *table.Timeline {
	var counts []table.Col
	for _, names := range []string{"year jahr année date datum time timestamp", "quarter month monat mois", "day tag jour", "hour"} {
		j := slices.IndexFunc(cols, func(c table.Col) bool {
			return !c.IsText() && slices.Contains(strings.Fields(names), strings.ToLower(c.Name))
		})
		if j < 0 {
			break
		}
		counts = append(counts, cols[j])
	}
	if counts == nil {
		return nil
	}
	return &table.Timeline{Counts: counts}
}

// settleDates finds how each column of dates is to be read. Where that stays open the table is still whole, and what
// depends on the answer asks for it.
func (r *reading) settleDates(cols []table.Col) (err error) {
	var order dates.Order
	if r.DateOrder != "" {
		if order, err = dates.ParseOrder(r.DateOrder); err != nil {
			return err
		}
	}
	counted := countedTimeline(cols)
	for j, c := range cols {
		if isNumberedDate(c) {
			c = asText(c)
		} else if !c.IsText() {
			c.Timeline = counted // until dates take its place
		}
		if c.Format = dates.Settle(c.Name, c.Text, order); r.isWorkbook && c.Format.IsDates() {
			r.checkWorkbookDates(c)
		}
		if cols[j] = c; c.Format.IsOpen() {
			example, choices := c.AsDates().Choices()
			r.note("dates such as %q in %s can be read in more than one way; where that matters, say %s", example, c.Name, choices)
		} else if order != 0 && c.Format.IsDates() && !c.AsDates().Fits() {
			return fmt.Errorf("the dates of column %q are not all in the order %q: leave out date_order =", c.Name, r.DateOrder)
		}
	}
	markUnread(cols, counted)
	r.warnOfCalendars(cols)
	r.warnOfUndatedRows(cols)
	return nil
}

var (
	plainDateName = regexp.MustCompile(`(?i)date|datum|fecha|timestamp|^(week|month)$`)
	manyDigits    = regexp.MustCompile(`(\d\D*){4}`)
	copyNumber    = regexp.MustCompile(`[_.]\d+$`)
)

// seemsDates reports whether a column that is not read as dates is named and spelt like them. Numbers such as 991231 and
// 000103 count unless they rise, which leaves no doubt of their order.
func seemsDates(c table.Col) bool {
	const sixDigits = 100_000
	switch {
	case len(c.Text) > 1 && strings.EqualFold(c.Name, "time") && dates.IsTime(c.Text[0]): // of day, which matters if it falls
		return dates.IsTime(c.Text[1]) && cmp.Or(len(c.Text[0])-len(c.Text[1]), strings.Compare(c.Text[0], c.Text[1])) > 0
	case c.Len() == 0 || c.Format.IsDates() || !plainDateName.MatchString(c.Name):
		return false
	case c.IsText():
		return manyDigits.MatchString(c.Text[0])
	}
	return !slices.IsSorted(c.Numbers) && slices.Max(c.Numbers) >= sixDigits && !slices.ContainsFunc(c.Numbers, func(v float64) bool { return v != math.Trunc(v) })
}

// markUnread lets the numbers carry word of a column that seems to be dates but was not understood, for what follows time.
func markUnread(cols []table.Col, counted *table.Timeline) {
	j := slices.IndexFunc(cols, seemsDates)
	if j < 0 {
		return
	}
	line := cmp.Or(counted, new(table.Timeline))
	line.Unread = asText(cols[j]).Text[0]
	for k, c := range cols {
		if !c.IsText() {
			cols[k].Timeline = line
		}
	}
}

// warnOfCalendars finds series that were pasted side by side, each with its own dates.
func (r *reading) warnOfCalendars(cols []table.Col) {
	for j := 0; j < len(cols)-1; j++ {
		if !cols[j].Format.IsDates() || cols[j+1].IsText() || !copyNumber.MatchString(cols[j].Name) {
			continue
		}
		stem := copyNumber.ReplaceAllString(cols[j].Name, "")
		k := slices.IndexFunc(cols[:j], func(c table.Col) bool { return c.Name == stem && c.Format.IsDates() })
		if k >= 0 && !cols[k+1].IsText() && !slices.Equal(cols[k].Text, cols[j].Text) {
			r.warn("%s and %s differ, so a row holds values of different dates; merge(t[[%q, %q]], t[[%q, %q]]) pairs them by date",
				stem, cols[j].Name, stem, cols[k+1].Name, cols[j].Name, cols[j+1].Name)
			return
		}
	}
}

// warnOfUndatedRows looks near the ends, where a further line of the header or a second table would stand among the dates.
func (r *reading) warnOfUndatedRows(cols []table.Col) {
	t, err := table.FromCols(slices.Clone(cols))
	if err != nil {
		return
	}
	c, found := table.DateColumn(t)
	for i := 0; found && i < len(c.Text); i++ {
		if i == longestFooter {
			i = max(i, len(c.Text)-longestFooter)
		}
		cell := dates.Column{Cells: c.Text[i : i+1], Format: c.Format}
		if (c.Text[i] != "" || i == 0 && len(c.Text) > 1 && c.Text[1] != "") && !cell.HasDate() {
			r.warn("row %d has %.40q in place of a date, and was kept as data; if it is no observation, t[not is_nan(year(t))] leaves out such rows", i+1, c.Text[i])
			return
		}
	}
}

// checkWorkbookDates gives a count of days its workbook's epoch, and warns of the mixture that Excel leaves when it takes
// day and month the wrong way round: dates where the day is up to 12, and text elsewhere.
func (r *reading) checkWorkbookDates(c table.Col) {
	const epochs = 1462 // days from 1900 to 1904
	stored, texts, lateDay := 0, 0, false
	for i, cell := range c.Text {
		if days, err := strconv.Atoi(cell); err == nil && len(cell) == 5 && r.from1904 {
			c.Text[i] = strconv.Itoa(days + epochs)
		} else if len(cell) >= len(time.DateOnly) && cell[4] == '-' {
			stored, lateDay = stored+1, lateDay || cell[8:10] > "12"
		} else if strings.Count(cell, "/") == 2 {
			texts++
		}
	}
	if stored > 0 && texts > 0 && !lateDay {
		r.warn("%s has dates only where the day is up to 12, and text elsewhere, so the spreadsheet may have swapped day and month; "+
			"read the file that it was made from", c.Name)
	}
}
