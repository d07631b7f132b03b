package tablefile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/sklar-lang/sklar/internal/suggest"
	"github.com/sklar-lang/sklar/internal/table"
)

// Options settle what a file leaves open. The zero value finds everything out from the file. Messages call each
// option by its name in lower case.
type Options struct {
	Separator string   // one character; a space stands for any run of spaces and tabs
	Decimal   string   // "." or ","
	Encoding  string   // of a file without a byte-order mark
	Sheet     string   // of a workbook: a name, or a position from 1
	Skip      *int     // lines above the header
	Header    *int     // lines of header, with the names in the first; 0 for none
	Footer    *int     // rows to leave out at the end
	Missing   []string // more cells that stand for no value
	Text      []string // columns to keep as text
}

// A reading is one file on its way to a table.
type reading struct {
	Options
	notes   []string
	hasRows bool // the first column had no name, and so labels the rows
}

func (r *reading) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

// Read loads a CSV, TSV, Excel or Parquet file, gzipped or not, whatever its name. The table's notes tell of
// missing cells, text columns and all that was guessed or left out.
func Read(ctx context.Context, path string, options Options) (*table.Table, error) {
	t, err := readFile(ctx, path, &reading{Options: options})
	if err != nil && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	return t, nil
}

func readFile(ctx context.Context, path string, r *reading) (*table.Table, error) {
	file, err := open(ctx, path)
	if err != nil {
		return nil, explainOpen(path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, errors.New("it is a folder: name a file in it")
	}
	in := input{file, info.Size()}
	if !info.Mode().IsRegular() {
		defer context.AfterFunc(ctx, func() { file.Close() })() // frees a read that waits on a pipe
		if in, err = load(ctx, file, maxUnpacked); err != nil {
			return nil, err
		}
	}
	return r.read(ctx, in)
}

// open does not wait past the end of ctx for the writer of a named pipe.
func open(ctx context.Context, path string) (*os.File, error) {
	type result struct {
		file *os.File
		err  error
	}
	opened := make(chan result)
	go func() {
		file, err := os.Open(path)
		select {
		case opened <- result{file, err}:
		case <-ctx.Done():
			file.Close()
		}
	}()
	select {
	case r := <-opened:
		return r.file, r.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func explainOpen(path string, err error) error {
	var errno syscall.Errno
	if !errors.As(err, &errno) {
		return err
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return errno
	}
	if strings.Contains(path, ":/") {
		return errors.New("there is no such file: download it first, and give its path")
	}
	entries, err := os.ReadDir(filepath.Dir(path))
	if err != nil {
		return fmt.Errorf("there is no folder %s", filepath.Dir(path))
	}
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if nearest, found := suggest.Nearest(filepath.Base(path), names); found {
		return fmt.Errorf("there is no such file: did you mean %q?", nearest)
	}
	return errors.New("there is no such file (a relative path starts at the script's folder)")
}

func (r *reading) read(ctx context.Context, in input) (*table.Table, error) {
	if err := r.validate(); err != nil {
		return nil, err
	}
	cols, err := r.columns(ctx, in, true)
	if err != nil {
		return nil, err
	}
	cols = r.dropRowNumbers(cols)
	for j, c := range cols {
		if isNumberedDate(c) {
			cols[j] = asText(c)
		}
	}
	r.describe(cols)
	return table.FromCols(cols, r.notes...)
}

func (r *reading) validate() error {
	if len(r.Separator) > 1 || strings.ContainsAny(r.Separator, "\"\r\n") {
		return fmt.Errorf(`separator = %q must be one character, such as ";" or "\t"`, r.Separator)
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

// columns picks the format by the first bytes, since names often lie.
func (r *reading) columns(ctx context.Context, in input, mayUnpack bool) ([]table.Col, error) {
	head, err := in.read(nil, 0, 4096)
	if err != nil {
		return nil, err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b") && mayUnpack:
		if in, err = gunzip(ctx, in); err != nil {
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
