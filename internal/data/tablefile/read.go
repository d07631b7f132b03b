package tablefile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// Options settle what a file leaves open. The zero value finds everything out from the file. Messages call each
// option by its name in lower case.
type Options struct {
	Sep      string   // one character; a space stands for any run of spaces and tabs
	Decimal  string   // "." or ","
	Encoding string   // of a file without a byte-order mark
	Sheet    string   // of a workbook: a name, or a position from 1
	Skip     *int     // lines above the header
	Header   *int     // lines of header, with the names in the first; 0 for none
	Footer   *int     // rows to leave out at the end
	Missing  []string // more cells that stand for no value
	Text     []string // columns to keep as text
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 01/02/03. Messages call it date_order.
	DateOrder string
}

// A reading is one file on its way to a table.
type reading struct {
	Options
	// limit is the most bytes that the file may unpack to, however many times it is packed. Only tests preset it.
	limit           int64
	notes, warnings []string
	footnotes       int  // rows left out below the data, which a remedy with footer = must count too
	hasRows         bool // the first column had no name, and so labels the rows
	// A workbook is read as CSV in which only text has quotes, and other numbers have a decimal point.
	isWorkbook, hasFractions, from1904 bool
}

func (r *reading) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

// warn is note for what may have been read wrongly.
func (r *reading) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// Read loads a CSV, TSV, Excel or Parquet file, gzipped or not, whatever its name. The table's notes tell of
// missing cells, text columns and all that was guessed or left out.
func Read(ctx context.Context, path string, options Options) (t *table.Table, err error) {
	err = withFile(ctx, path, func(file *os.File, info fs.FileInfo) (err error) {
		in := input{file, info.Size()}
		if !info.Mode().IsRegular() {
			if in, err = load(ctx, file); err != nil {
				return err
			}
		}
		t, err = (&reading{Options: options}).read(ctx, in)
		return err
	})
	return t, err
}

func (r *reading) read(ctx context.Context, in input) (*table.Table, error) {
	if err := r.validate(); err != nil {
		return nil, err
	}
	r.limit = cmp.Or(r.limit, unpackLimit(in.size))
	cols, err := r.columns(ctx, in, true)
	if err != nil {
		return nil, err
	}
	cols = r.dropRowNumbers(cols)
	if err := r.settleDates(cols); err != nil {
		return nil, err
	}
	r.describe(cols)
	t, err := table.FromCols(cols, r.notes...)
	if err != nil {
		return nil, err
	}
	return table.WithWarnings(t, r.warnings), nil
}

func (r *reading) validate() error {
	if len(r.Sep) > 1 || strings.ContainsAny(r.Sep, "\"\r\n") {
		return fmt.Errorf(`sep = %q must be one character, such as ";" or "\t"`, r.Sep)
	}
	if r.Decimal != "" && r.Decimal != "." && r.Decimal != "," {
		return fmt.Errorf(`decimal = %q must be "." or ","`, r.Decimal)
	}
	for _, count := range []*int{r.Skip, r.Header, r.Footer} {
		if count != nil && *count < 0 {
			return errors.New("skip, header and footer count lines, and cannot be negative")
		}
	}
	return nil
}

// headSize is how many bytes tell a file's format and encoding.
const headSize = 4096

// columns picks the format by the first bytes, since names often lie.
func (r *reading) columns(ctx context.Context, in input, mayUnpack bool) ([]table.Col, error) {
	head, err := in.read(nil, 0, headSize)
	if err != nil {
		return nil, err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b") && mayUnpack:
		if in, err = gunzip(ctx, in, r.limit); err != nil {
			return nil, err
		}
		return r.columns(ctx, in, false)
	case starts("PK\x03\x04"):
		return r.readWorkbook(ctx, in)
	case starts("\xd0\xcf\x11\xe0"):
		return nil, errors.New("it is an old Excel file (.xls) or has a password: save it as .xlsx or .csv, without one")
	case r.Sheet != "":
		return nil, errors.New("it is not an Excel workbook, so it has no sheets: leave out sheet =")
	case starts("PAR1\x15"):
		return r.readParquet(ctx, in)
	}
	if in, err = r.toUTF8(ctx, in, head); err != nil {
		return nil, err
	}
	return r.readText(ctx, in)
}
