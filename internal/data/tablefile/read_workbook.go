package tablefile

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// readWorkbook spells a sheet as CSV, a line a row, so that titles, headers and untidy cells are handled as in text.
func (r *reading) readWorkbook(ctx context.Context, in input) ([]table.Col, error) {
	limit := r.limit
	if err := checkArchive(ctx, in, limit); err != nil {
		return nil, err
	}
	var text []byte
	err := survive(func() error {
		// With both limits equal, the library keeps sheets in memory and makes no temporary files.
		book, err := excelize.OpenReader(in.reader(), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
		if err != nil {
			return damaged("Excel", err)
		}
		defer book.Close()
		if largestRow(book) > limit {
			return tooLarge(limit)
		}
		sheet, err := r.pickSheet(ctx, book)
		if err == nil {
			text, err = r.sheetText(ctx, book, sheet)
		}
		return err
	})
	if errors.As(err, new(libraryPanic)) {
		return nil, damaged("Excel", err)
	}
	if err != nil {
		return nil, err
	}
	r.Sep, r.isWorkbook = ",", true
	return r.readText(ctx, input{bytes.NewReader(text), int64(len(text))})
}

func checkArchive(ctx context.Context, in input, limit int64) error {
	archive, err := zip.NewReader(in, in.size)
	if err != nil {
		return damaged("Excel", err)
	}
	size, isWorkbook := 0.0, false
	for _, file := range archive.File {
		size += float64(file.UncompressedSize64)
		isWorkbook = isWorkbook || strings.HasSuffix(strings.ToLower(file.Name), "workbook.xml")
	}
	if !isWorkbook {
		return errors.New("it is a zip archive but not an .xlsx workbook: unpack it, or save the data as .xlsx or .csv")
	}
	if size > float64(limit) {
		return tooLarge(limit)
	}
	for _, file := range archive.File {
		if err := checkPart(ctx, file); err != nil {
			return damaged("Excel", err)
		}
	}
	return nil
}

// checkPart reads a part against its checksum and size. The library ignores a mismatch, and so would lose rows.
func checkPart(ctx context.Context, file *zip.File) error {
	part, err := file.Open()
	if err != nil {
		return err
	}
	defer part.Close()
	for err == nil {
		_, err = io.CopyN(io.Discard, part, blockSize)
		err = cmp.Or(ctx.Err(), err)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// largestRow estimates the bytes of a row whose every cell is the longest shared string, since the library builds a
// row whole, with a copy of the string for each cell.
func largestRow(book *excelize.File) int64 {
	var longest, widest int
	book.Pkg.Range(func(name, contents any) bool {
		switch part, _ := contents.([]byte); {
		case name == "xl/sharedStrings.xml":
			for item := range bytes.SplitSeq(part, []byte("si>")) {
				longest = max(longest, len(item))
			}
		case bytes.Contains(part, []byte("sheetData>")):
			for row := range bytes.SplitSeq(part, []byte("row>")) {
				widest = max(widest, bytes.Count(row, []byte("v>"))/2)
			}
		}
		return true
	})
	return int64(longest) * int64(widest)
}

// eachRow calls visit with the cells of each row, blank ones too, until it returns false.
func (r *reading) eachRow(ctx context.Context, book *excelize.File, sheet string, visit func(row int, cells []string) bool) error {
	rows, err := book.Rows(sheet)
	if err != nil {
		return damaged("Excel", err)
	}
	defer rows.Close()
	size := int64(0)
	for row := 0; rows.Next() && ctx.Err() == nil; row++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return damaged("Excel", err)
		}
		if row >= excelize.TotalRows {
			return damaged("Excel", excelize.ErrMaxRows)
		}
		for _, cell := range cells {
			size += int64(len(cell))
		}
		if size > r.limit { // cells can share one long string
			return tooLarge(r.limit)
		}
		if !visit(row, cells) {
			break
		}
	}
	if err := rows.Error(); err != nil {
		return damaged("Excel", err)
	}
	return ctx.Err()
}

// sampledRows is how much of a sheet is looked at to find its numbers.
const sampledRows = 200

// pickSheet takes the sheet asked for or else the first visible one with rows of numbers, past any cover sheet.
func (r *reading) pickSheet(ctx context.Context, book *excelize.File) (string, error) {
	sheets := book.GetSheetList()
	if len(sheets) == 0 {
		return "", errors.New("the workbook has no sheets")
	}
	if r.Sheet != "" {
		if slices.Contains(sheets, r.Sheet) {
			return r.Sheet, nil
		}
		if position, err := strconv.Atoi(r.Sheet); err == nil && position >= 1 && position <= len(sheets) {
			return sheets[position-1], nil
		}
		return "", fmt.Errorf("the workbook has no sheet %q: %s", r.Sheet, suggest.Hint(r.Sheet, sheets))
	}
	if len(sheets) == 1 {
		return sheets[0], nil
	}
	chosen := ""
	for _, sheet := range sheets {
		if visible, err := book.GetSheetVisible(sheet); chosen != "" || err != nil || !visible {
			continue
		}
		numeric := 0
		err := r.eachRow(ctx, book, sheet, func(row int, cells []string) bool {
			if slices.ContainsFunc(cells, func(cell string) bool { return isNumber(field{text: []byte(cell)}) }) {
				numeric++
			}
			return row < sampledRows
		})
		if err == nil && numeric > 1 {
			chosen = sheet
		}
	}
	chosen = cmp.Or(chosen, sheets[0])
	r.note("read the sheet %q; sheet = chooses among %s", chosen, suggest.List(sheets))
	return chosen, nil
}

func (r *reading) sheetText(ctx context.Context, book *excelize.File, sheet string) ([]byte, error) {
	markSheets(book)
	properties, _ := book.GetWorkbookProps()
	var (
		speller = cellSpeller{from1904: properties.Date1904 != nil && *properties.Date1904}
		text    []byte
		ends    []int // of each row in text
		widths  []int
	)
	err := r.eachRow(ctx, book, sheet, func(_ int, cells []string) bool {
		cells = cells[:min(len(cells), excelize.MaxColumns)]
		for j, cell := range cells {
			if j > 0 {
				text = append(text, ',')
			}
			text = speller.append(text, cell)
		}
		ends, widths = append(ends, len(text)), append(widths, max(1, len(cells)))
		return int64(len(text)) <= r.limit
	})
	if err != nil || len(ends) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("the sheet %q is empty", sheet))
	}
	if r.hasFractions, r.from1904 = speller.hasFractions, speller.from1904; speller.hasDurations {
		r.note("durations were read in days, as the workbook stores them")
	}
	width := slices.Max(widths)
	if int64(len(text))+int64(width)*int64(len(ends)) > r.limit {
		return nil, tooLarge(r.limit)
	}
	// A sheet omits the empty cells at the end of a row.
	padded, commas, from := make([]byte, 0, len(text)+len(ends)), strings.Repeat(",", width), 0
	for row, end := range ends {
		padded = append(append(append(padded, text[from:end]...), commas[widths[row]:]...), '\n')
		from = end
	}
	return padded, nil
}

// isoDate leaves out the time at midnight.
func isoDate(moment time.Time) string {
	return strings.TrimSuffix(moment.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00")
}
