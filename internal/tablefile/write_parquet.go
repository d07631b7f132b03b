package tablefile

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/sklar-lang/sklar/internal/table"
)

// rowGroupCells bounds the memory of the writer, which holds a whole row group.
const rowGroupCells = 4 << 20

// orderedGroup keeps columns in the table's order, where parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func parquetSchema(cols []table.Col) *parquet.Schema {
	root := orderedGroup{Group: parquet.Group{}}
	for _, c := range cols {
		node := parquet.Leaf(parquet.DoubleType)
		if c.IsText() {
			node = parquet.Optional(parquet.Compressed(parquet.Encoded(parquet.String(), &parquet.Plain), &parquet.Snappy))
		} else if table.Missing(c.Numbers) > 0 {
			node = parquet.Optional(node)
		}
		root.Group[c.Name] = node
		root.fields = append(root.fields, parquet.Group{c.Name: node}.Fields()...)
	}
	return parquet.NewSchema("sklar", root)
}

func writeParquet(ctx context.Context, w io.Writer, c contents) error {
	const allPages = 8 << 20 // bytes, shared among the columns
	schema := parquetSchema(c.cols)
	writer := parquet.NewWriter(w, schema, parquet.PageBufferSize(min(256<<10, max(32<<10, allPages/len(c.cols)))))
	var (
		fields = schema.Fields()
		values []parquet.Value
		held   int
	)
	err := table.Walk(ctx, c.src, nil, func(chunk table.Chunk, _ *struct{}) error {
		defer c.wrote(chunk)
		values = slices.Grow(values[:0], chunk.Rows())[:chunk.Rows()]
		for j, column := range writer.ColumnWriters() {
			if text := c.cols[j].Text; text != nil {
				textValues(values, text[chunk.From:], j)
			} else {
				numberValues(values, chunk.Columns[j], j, fields[j].Optional())
			}
			if _, err := column.WriteRowValues(values); err != nil {
				return err
			}
		}
		if held += len(values) * len(c.cols); held < rowGroupCells {
			return nil
		}
		held = 0
		return writer.Flush()
	})
	if err != nil {
		return err
	}
	return writer.Close()
}

func numberValues(values []parquet.Value, numbers []float64, column int, optional bool) {
	for i, v := range numbers {
		switch {
		case !optional:
			values[i] = parquet.DoubleValue(v)
		case math.IsNaN(v):
			values[i] = parquet.NullValue().Level(0, 0, column)
		default:
			values[i] = parquet.DoubleValue(v).Level(0, 1, column)
		}
	}
}

func textValues(values []parquet.Value, text []string, column int) {
	for i := range values {
		if text[i] == "" {
			values[i] = parquet.NullValue().Level(0, 0, column)
		} else {
			values[i] = parquet.ByteArrayValue([]byte(text[i])).Level(0, 1, column)
		}
	}
}
