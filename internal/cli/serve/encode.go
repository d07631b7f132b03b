package serve

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// reply sends the result of the request: its outline as a message, and then its numbers.
func (x exchange) reply(v value.Value) error {
	e := &encoder{exchange: x}
	outline := e.handle
	if !x.q.Lazy {
		outline = e.encode
	}
	n := outline(v)
	result, cells := event{ID: x.q.ID, Event: "result", Value: &n}, 0.0
	for _, src := range e.blocks {
		result.Shapes = append(result.Shapes, shape{src.Len(), int64(len(src.Names()))})
		cells += float64(src.Len()) * float64(len(src.Names()))
	}
	// The memory is the client's, but the machine is the same.
	if value.CheckCells(cells) != nil {
		return fmt.Errorf("the result needs %.1f GB of memory, which is too much to take at once\n"+
			"call the function through lazy, which leaves its result in the session, and take that in chunks or pass it on", 8*cells/1e9)
	}
	err := x.out.message(result)
	for i := 0; i < len(e.blocks) && err == nil; i++ {
		err = x.out.block(x.c.Context(), e.blocks[i])
	}
	return err
}

// An encoder outlines a value, and gathers the sources of its blocks. It raises its errors.
type encoder struct {
	exchange
	blocks []table.Source
}

func must[T any](v T, err error) T {
	value.Raise(err)
	return v
}

func (e *encoder) encode(v value.Value) node {
	switch v := value.Ungroup(v).(type) {
	case value.String:
		return node{Type: "string", Text: string(v)}
	case value.Bool:
		return node{Type: "boolean", Truth: bool(v)}
	case value.Number:
		return e.numbers("number", v)
	case value.Column:
		return e.numbers("column", v)
	case value.Mask:
		return e.numbers("mask", v)
	case value.TextColumn:
		return textNode(table.Col{Text: v.Values, Format: v.Format})
	case value.List:
		return e.list(v)
	case value.Record:
		n := node{Type: "record", Items: e.each(v.Values)}
		for i, name := range v.Names {
			n.Items[i].Name = name
		}
		return n
	case value.Table:
		return e.table(v.Table)
	case value.Matrix:
		return e.matrix(v.Matrix)
	case *value.Sample, *value.Formula:
		return e.encode(must(open(e.c.Context(), v)))
	case stream:
		return e.stream(v)
	case value.Plainer:
		if e.q.Plain {
			return e.encode(must(v.Plain(e.c.Context())))
		}
	}
	return e.handle(v)
}

func (e *encoder) handle(v value.Value) node {
	e.lastHandle++
	e.handles[e.lastHandle] = held{v, e.q.ID}
	_, callable := v.(value.Callable)
	return node{Type: "handle", Handle: e.lastHandle, Kind: v.Kind(), Callable: callable}
}

func (e *encoder) add(src table.Source) *int {
	e.blocks = append(e.blocks, src)
	return new(len(e.blocks) - 1)
}

func (e *encoder) addColumns(columns ...[]float64) *int {
	return e.add(table.AsSource(must(table.New(value.DefaultNames(len(columns)), columns))))
}

func (e *encoder) numbers(kind string, v value.Value) node {
	return node{Type: kind, Block: e.addColumns(must(value.AsNumbers(v)))}
}

func (e *encoder) each(values []value.Value) []node {
	nodes := make([]node, len(values))
	for i, v := range values {
		value.Raise(e.c.Context().Err())
		nodes[i] = e.encode(v)
	}
	return nodes
}

func (e *encoder) list(l value.List) node {
	switch {
	case allAre[value.Number](l):
		return e.numbers("numbers", l)
	case allAre[value.String](l):
		return node{Type: "strings", Cells: must(value.AsStrings(l))}
	}
	return node{Type: "list", Items: e.each(l)}
}

func allAre[T value.Value](l value.List) bool {
	return len(l) > 0 && !slices.ContainsFunc(l, func(v value.Value) bool { _, is := v.(T); return !is })
}

func (e *encoder) table(t *table.Table) node {
	n := node{Type: "table", Block: e.add(table.AsSource(t)), About: e.notes(t.Notes()...)}
	for _, col := range table.Cols(t) {
		if col.IsText() {
			n.Items = append(n.Items, textNode(col))
		} else {
			n.Items = append(n.Items, node{Type: "column", Name: col.Name})
		}
	}
	return n
}

func (e *encoder) matrix(m *table.Matrix) node {
	columns := make([][]float64, len(m.Names))
	for j := range columns {
		columns[j] = mat.Col(nil, j, m.Values)
	}
	return node{Type: "matrix", Cells: m.Names, Block: e.addColumns(columns...), About: e.notes(m.Note)}
}

func (e *encoder) notes(notes ...string) *node {
	if cmp.Or(notes...) == "" {
		return nil
	}
	return new(e.encode(value.Record{Names: []string{"notes"}, Values: value.List{value.Strings(notes)}}))
}

func (e *encoder) stream(s stream) node {
	n := node{Type: s.form}
	if s.sample != nil {
		ess := cmp.Or(s.sample.Effective, float64(s.sample.Source.Len()))
		n.About = new(e.encode(value.Record{
			Names:  []string{"method", "exact", "seed", "ess"},
			Values: value.List{value.String(s.sample.Method), value.Bool(s.sample.Exact), value.Number(s.sample.Seed), value.Number(ess)},
		}))
	}
	if n.Block = e.add(s.rows); s.form == "table" {
		for _, name := range s.rows.Names() {
			n.Items = append(n.Items, node{Type: "column", Name: name})
		}
	}
	return n
}

// textNode gives a column as dates if each cell names a day or a time beyond doubt, and otherwise as it was written.
func textNode(col table.Col) node {
	text := node{Type: "text", Name: col.Name, Cells: col.Text}
	if !col.Format.IsDates() || col.Format.IsAsWritten() {
		return text
	}
	cells, err := col.AsDates().ISO()
	if err != nil {
		return text
	}
	n := node{Type: "dates", Name: col.Name, Cells: cells}
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		spelt, unit := respell(cell)
		if unit == "" || n.Unit != "" && n.Unit != unit {
			return text
		}
		n.Cells[i], n.Unit = spelt, unit
	}
	n.Unit = cmp.Or(n.Unit, "day")
	return n
}

// respell takes a cell as ISO spells it, and moves a time that has a zone to UTC. The unit is "" for a month,
// or for what is no date.
func respell(cell string) (spelt, unit string) {
	const clock = time.DateTime + ".999999999"
	for _, form := range [][2]string{{time.DateOnly, "day"}, {clock, "time"}} {
		if _, err := time.Parse(form[0], cell); err == nil {
			return cell, form[1]
		}
	}
	if instant, err := time.Parse(clock+"-07:00", cell); err == nil {
		return instant.UTC().Format(clock), "utc"
	}
	return "", ""
}
