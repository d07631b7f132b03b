package tablefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
)

func (r *reading) readParquet(ctx context.Context, in input) ([]table.Col, error) {
	leaves, rows, err := r.findLeaves(in)
	if err != nil {
		return nil, err
	}
	names := make([]string, len(leaves))
	for j, l := range leaves {
		names[j] = cleanName(l.Name)
	}
	if j := slices.Index(names, "__index_level_0__"); j >= 0 { // pandas' unnamed index
		leaves = slices.Concat(leaves[j:j+1], leaves[:j], leaves[j+1:])
		names, r.hasRows = slices.Concat([]string{""}, names[:j], names[j+1:]), true
	}
	r.completeNames(names)
	// Large files of numbers with few values pack well, and are common.
	const usualRatio = 10
	room := &allowance{limit: max(r.limit, usualRatio*in.size)}
	if err := cmp.Or(r.checkTextOption(names), checkSize(rows, len(names)), checkDeclared(leaves, rows, room.limit)); err != nil {
		return nil, err
	}
	cols, binary := make([]table.Col, len(names)), make([]bool, len(names))
	err = parallel.For(ctx, len(cols), func(_, j int) error {
		err := survive(func() (err error) {
			cols[j], err = readLeaf(ctx, in, leaves[j], rows, room)
			return err
		})
		if err != nil && !errors.As(err, new(tooLarge)) && !errors.As(err, new(unknownCodec)) {
			return damaged("Parquet", fmt.Errorf("column %q: %w", names[j], err))
		}
		cols[j].Name, binary[j] = names[j], leaves[j].isBinary(cols[j].Text)
		cols[j] = r.finishLeaf(cols[j], leaves[j])
		return err
	})
	if err != nil {
		return nil, err
	}
	return r.withoutBinary(cols, binary)
}

func (r *reading) findLeaves(in input) (leaves []leaf, rows int64, err error) {
	var nested []string
	err = survive(func() error {
		f, err := readFooter(in)
		if err == nil {
			leaves, nested, err = f.leaves()
		}
		rows = f.Rows
		return err
	})
	switch {
	case err != nil:
		return nil, 0, damaged("Parquet", err)
	case nested != nil && leaves == nil:
		return nil, 0, fmt.Errorf("it has only columns of lists or records, which are not read (%s): save it with one value in each cell", suggest.List(nested))
	case nested != nil:
		r.note("left out columns of lists or records: %s", suggest.List(nested))
	}
	return leaves, rows, nil
}

// finishLeaf applies the options, and finds whole numbers such as 20240131 that are dates.
func (r *reading) finishLeaf(c table.Col, l leaf) table.Col {
	missing := r.missingValues()
	for i, v := range c.Numbers {
		if slices.ContainsFunc(missing, func(code float64) bool { return v == code || v == float64(float32(code)) }) {
			c.Numbers[i] = math.NaN()
		}
	}
	for i, cell := range c.Text {
		if c.Text[i] = strings.ToValidUTF8(cell, "\ufffd"); slices.Contains(r.Missing, cell) {
			c.Text[i] = ""
		}
	}
	const sampled = 1000
	first := asText(table.Col{Numbers: c.Numbers[:min(len(c.Numbers), sampled)]}).Text
	if whole := l.Type.V == format.Int32 || l.Type.V == format.Int64; slices.Contains(r.Text, c.Name) || whole && startsDates(c.Name, first) {
		return asText(c)
	}
	return c
}

func (r *reading) withoutBinary(cols []table.Col, binary []bool) (kept []table.Col, _ error) {
	var names []string
	for j, c := range cols {
		if binary[j] {
			names = append(names, c.Name)
		} else {
			kept = append(kept, c)
		}
	}
	if names != nil && kept == nil {
		return nil, fmt.Errorf("it has only columns of intervals or binary data, which are not read (%s): save them as numbers or strings", suggest.List(names))
	}
	if names != nil {
		r.hasRows = r.hasRows && !binary[0]
		r.note("left out columns of intervals or binary data: %s", suggest.List(names))
	}
	return kept, nil
}

func readLeaf(ctx context.Context, in input, l leaf, rows int64, room *allowance) (table.Col, error) {
	column, err := l.open(input{})
	if err != nil {
		return table.Col{}, err
	}
	c := leafReader{room: room, values: make([]parquet.Value, 1024)}
	if c.number, c.text = l.converter(column.Type()); c.text != nil {
		c.Text = make([]string, 0, rows)
	} else {
		c.Numbers = make([]float64, 0, rows)
	}
	vetter := pageVetter{leaf: l, room: room, rowsLeft: rows}
	for _, chunk := range l.chunks {
		pages, err := vetter.chunk(ctx, in, chunk)
		if err == nil {
			column, err = l.open(pages)
		}
		if err == nil {
			err = c.readPages(ctx, column)
		}
		if err != nil {
			return c.Col, err
		}
	}
	if int64(c.Len()) != rows {
		return c.Col, errCounts
	}
	return c.Col, nil
}

// A leafReader fills a column with either numbers or text.
type leafReader struct {
	table.Col
	number func(parquet.Value) float64
	text   func(parquet.Value) string
	room   *allowance
	values []parquet.Value
}

func (c *leafReader) readPages(ctx context.Context, column *parquet.Column) error {
	pages := column.Pages()
	defer pages.Close()
	for ctx.Err() == nil {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		for reader := page.Values(); err == nil; {
			var n int
			n, err = reader.ReadValues(c.values)
			if page.Dictionary() != nil && column.Type().Kind() == parquet.ByteArray { // each use of an entry is a copy
				if err := c.room.take(totalBytes(c.values[:n])); err != nil {
					return err
				}
			}
			if c.Len()+n > max(cap(c.Text), cap(c.Numbers)) {
				return errors.New("more values than rows")
			}
			c.add(c.values[:n])
		}
		if parquet.Release(page); !errors.Is(err, io.EOF) {
			return err
		}
	}
	return ctx.Err()
}

func (c *leafReader) add(values []parquet.Value) {
	for _, v := range values {
		switch {
		case c.text != nil && v.IsNull():
			c.Text = append(c.Text, "")
		case c.text != nil:
			c.Text = append(c.Text, c.text(v))
		case v.IsNull():
			c.Numbers = append(c.Numbers, math.NaN())
		default:
			c.Numbers = append(c.Numbers, c.number(v))
		}
	}
}

func totalBytes(values []parquet.Value) (total int64) {
	for _, v := range values {
		total += int64(len(v.ByteArray()))
	}
	return total
}
