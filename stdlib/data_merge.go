package stdlib

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

var dataMergeFunctions = []*value.Function{{
	Signature: "merge(tables..., by =, all = false, named... =)", Topic: "data",
	Help: `Sets tables side by side, matching their rows by date or by the key columns that by names. It keeps the keys that
all the tables have, and says how many rows that leaves out; all = true keeps every key, with missing values.

Without by, the key is each table's dates, whatever their name and spelling, or else the columns that all share. Dates
come out oldest first, and other keys in the order of the first table. Keys may repeat in one of the tables.

A column that was taken from a table with dates can stand for a table. One that is given by name takes that name, as in
merge(gold = a.Close, silver = b.Close), and the columns of such a table become gold_Open, gold_Close and so on. Other
names that repeat are numbered.`,
	Example: `a = table(Date = ["2024-01-15", "2024-01-16", "2024-01-17"], Close = [100, 110, 99])
b = table(Day = ["17.01.2024", "15.01.2024"], Close = [21, 20])
merge(gold = a.Close, silver = b.Close)`,
	Run: merge,
}, {
	Signature: "widen(table, names =, values =, by =)", Topic: "data",
	Help: `Turns a table in long form, with a row for each date and series, into one with a column for each series. names is
the column that names the series, values the numeric columns to spread, and by the key of a row. Left out, by is the
dates, names is the other text column, and values are the other numeric columns. With several values the columns are
called "Close AAA", "Volume AAA" and so on. Rows come in the order of their keys, and a series that lacks one is missing there.`,
	Example: `widen(table(Date = ["2024-01-02", "2024-01-02", "2024-01-03", "2024-01-03"], Ticker = ["A", "B", "A", "B"], P = [100, 20, 101, 21]))`,
	Run:     widen,
}}

// A mergePart is one of the tables of a merge.
type mergePart struct {
	name string // as given, or ""
	*table.Table
	keys []table.Col
}

func merge(c *value.Call) (value.Value, error) {
	parts, err := mergeParts(c)
	if err != nil {
		return nil, err
	}
	if err := findKeys(c, parts); err != nil {
		return nil, c.Wrap("by", err)
	}
	keys, ctx, all := make([][]table.Col, len(parts)), c.Context(), c.Bool("all")
	for k, part := range parts {
		keys[k] = part.keys
	}
	match, err := value.Detach(ctx, func() (table.Match, error) { return table.MatchRows(ctx, keys, all) })
	if err != nil {
		return nil, err
	}
	t, err := mergedTable(c, parts, match)
	if err == nil && keys[0][0].Format.IsDates() {
		unsorted := t
		t, err = value.Detach(ctx, func() (*table.Table, error) { return oldestFirst(unsorted, keys[0]) })
	}
	if err != nil {
		return nil, err
	}
	noteDropped(c, parts, match)
	return value.Table{Table: t}, nil
}

// oldestFirst sorts by the first key, which is dates, and by a time of day if further keys tell the rows apart.
func oldestFirst(t *table.Table, keys []table.Col) (*table.Table, error) {
	t, err := table.Sort(t, []string{keys[0].Name}, false)
	if err != nil || len(keys) == 1 {
		return t, err
	}
	if column, _ := table.DateColumn(t); column.Name == keys[0].Name {
		if rows, _ := table.InTime(t); rows != nil { // otherwise the order of the dates is all there is
			t = table.Take(t, rows)
		}
	}
	return t, nil
}

func mergeParts(c *value.Call) (parts []mergePart, err error) {
	names, values := c.Extras()
	for k, v := range values {
		part := mergePart{name: names[k]}
		if column, isColumn := v.(value.Column); isColumn && column.Timeline.IsDated() {
			part.Table, err = tableOf(v)
		} else if part.Table, err = value.AsTable(c.Context(), v); !hasRows(v) {
			err = fmt.Errorf("value %d of merge %w\ngive tables, or columns of tables that have dates; a key is named as by = \"id\"", k+1, err)
		}
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	if len(parts) < 2 {
		return nil, errors.New("merge needs two tables or more\nthe call is merge(a, b)")
	}
	return parts, nil
}

func sharedNames(parts []mergePart) []string {
	shared := parts[0].Names()
	for _, part := range parts[1:] {
		shared = slices.DeleteFunc(shared, func(name string) bool { return !slices.Contains(part.Names(), name) })
	}
	return shared
}

// matchByDate prefers columns of dates to shared columns, and those to the dates that numbers only carry, unless a
// table has nothing beside them.
func matchByDate(parts []mergePart, shared []string) bool {
	shown, onlyShared := true, false
	for _, part := range parts {
		if timelineOf(part.Table) == nil {
			return false
		}
		_, own := table.DateColumn(part.Table)
		shown, onlyShared = shown && own, onlyShared || len(part.Names()) == len(shared)
	}
	return shown || onlyShared || len(shared) == 0
}

func findKeys(c *value.Call, parts []mergePart) error {
	by := sharedNames(parts)
	if c.Has("by") {
		by = c.Strings("by")
	} else if matchByDate(parts, by) {
		for k, part := range parts {
			parts[k].keys = []table.Col{timelineOf(part.Table).Dates}
		}
		return nil
	}
	if len(by) == 0 {
		return errors.New("there is no key to match the rows by\ngive each table dates or a column of the same name; table(a, b) sets rows side by side as they stand")
	}
	for k, part := range parts {
		for _, name := range by {
			key, err := table.Find(part.Table, name)
			if line := timelineOf(part.Table); err != nil && line != nil && line.Dates.Name == name {
				key, err = line.Dates, nil
			}
			if err != nil {
				return fmt.Errorf("table %d has no column %q\n%s", k+1, name, suggest.Hint(name, part.Names()))
			}
			parts[k].keys = append(parts[k].keys, key)
		}
	}
	return value.Distinct(by)
}

func namesOf(cols []table.Col) (names []string) {
	for _, col := range cols {
		names = append(names, col.Name)
	}
	return names
}

func mergedTable(c *value.Call, parts []mergePart, match table.Match) (*table.Table, error) {
	cols, err := match.Keys()
	if err != nil {
		return nil, err
	}
	var numbered []string
	for k, part := range parts {
		own := slices.DeleteFunc(table.Cols(part.Table), func(col table.Col) bool { return slices.Contains(namesOf(part.keys), col.Name) })
		if err := value.CheckCells(float64(len(cols)+len(own)) * float64(len(match.Rows[k]))); err != nil {
			return nil, err
		}
		for _, col := range own {
			if len(own) == 1 || part.name == "" {
				col.Name = cmp.Or(part.name, col.Name)
			} else {
				col.Name = part.name + "_" + col.Name
			}
			if stem, taken := col.Name, namesOf(cols); slices.Contains(taken, stem) {
				for n := k + 1; slices.Contains(taken, col.Name); n++ {
					col.Name = fmt.Sprint(stem, "_", n)
				}
				numbered = append(numbered, col.Name)
			}
			cols = append(cols, match.Column(k, col))
		}
	}
	if numbered != nil {
		c.Notef("merge numbered the names that repeat: %s; merge(gold = a, silver = b) names the columns after their tables", suggest.List(numbered))
	}
	return table.FromCols(cols)
}

func noteDropped(c *value.Call, parts []mergePart, match table.Match) {
	var dropped []string
	for k, part := range parts {
		if n := part.Rows() - match.Used(k); n > 0 {
			dropped = append(dropped, fmt.Sprintf("%d of %s of %s", n, table.Count(part.Rows(), "row"), cmp.Or(part.name, fmt.Sprint("table ", k+1))))
		}
	}
	key := suggest.List(namesOf(parts[0].keys))
	switch rows := len(match.Rows[0]); {
	case rows == 0:
		c.Warnf("the tables share no %s, so the result has no rows; by = names another key, and all = true keeps every row", key)
	case dropped != nil:
		c.Notef("merge by %s gave %s, and left out %s; all = true keeps them", key, table.Count(rows, "row"), strings.Join(dropped, ", "))
	}
}

func widen(c *value.Call) (value.Value, error) {
	t := c.Table("table")
	var by, names, values []string
	if c.Has("by") {
		by = c.Strings("by")
	} else if column, dated := table.DateColumn(t); dated {
		by = []string{column.Name}
	}
	if c.Has("names") {
		names = []string{c.String("names")}
	}
	if c.Has("values") {
		values = c.Strings("values")
	}
	others := func(keep func(table.Col) bool) []string {
		taken := slices.Concat(by, names, values)
		return namesOf(slices.DeleteFunc(table.Cols(t), func(col table.Col) bool { return !keep(col) || slices.Contains(taken, col.Name) }))
	}
	if names == nil {
		if names = others(table.Col.IsText); len(names) != 1 {
			choices := append(names, others(func(table.Col) bool { return true })...)
			return nil, c.Errorf("table", "it is not clear which column names the series\nsay which, as in names = %q", append(choices, "Ticker")[0])
		}
	}
	if values == nil {
		values = others(func(col table.Col) bool { return !col.IsText() })
	} else if by == nil {
		by = others(func(table.Col) bool { return true })
	}
	if len(by) == 0 {
		return nil, c.Errorf("table", "the table has no dates to be the key of a row\nsay which column is, as in by = %q", t.Names()[0])
	}
	if len(values) == 0 {
		return nil, c.Errorf("values", "there is no numeric column to spread\nto count rows, add one: table(t, n = 1)")
	}
	wide, err := value.Detach(c.Context(), func() (*table.Table, error) { return table.Widen(t, by, names[0], values) })
	if err != nil {
		return nil, c.Wrap("table", err)
	}
	if gaps := wide.Rows()*(len(wide.Names())-len(by)) - t.Rows()*len(values); gaps > 0 {
		c.Notef("widen left %s missing, where a series has no row for a key; drop_missing leaves out such rows", table.Count(gaps, "cell"))
	}
	return value.Table{Table: wide}, nil
}
