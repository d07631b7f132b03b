package tablefile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// ragged is the error of a row with too few or too many cells.
type ragged struct{ line, cells int }

func (e ragged) Error() string {
	return fmt.Sprintf("line %d has %s", e.line, table.Count(e.cells, "cell"))
}

// explain gives a ragged row its remedies. It offers footer = only where the row is among the last few, or may be the title
// of another table.
func (r *reading) explain(err error, p *parser, segments []segment) error {
	if line, count := r.secondTable(p, segments); line > 0 && errors.As(err, new(strayWord)) {
		return fmt.Errorf("line %d starts another table: footer = %d leaves it out, and skip = %d reads it", line, count+r.rowsCut(), line-1)
	}
	var row ragged
	if !errors.As(err, &row) {
		return err
	}
	remedy := "write NA for a missing value"
	if row.cells > p.required {
		remedy = fmt.Sprintf("put quotes around cells that contain %q, or give the header a name for each", string(p.separator))
	}
	if last := segments[len(segments)-1]; row.line >= last.line {
		s, err := last.scan(p.in, p.separator, new([]byte))
		if err != nil {
			return err
		}
		below := slices.DeleteFunc(nextRecords(s, math.MaxInt), func(d record) bool { return d.line < row.line })
		isTitle := row.cells == 1 && len(below) > 1 && r.kind(below[0].field(0)) == wordCell
		if row.line > p.line && (isTitle || len(below) <= longestFooter && len(below[len(below)-1].fields) != p.required) {
			remedy += fmt.Sprintf("; footer = %d leaves out the rows from there on", len(below)+r.rowsCut())
		}
	}
	return fmt.Errorf("%w but the table has %s: %s", row, table.Count(p.required, "column"), remedy)
}

// A strayWord is the error of words in a column of numbers.
type strayWord struct{ error }

// secondTable gives the line of the first word among numbers and the count of records from there on, if that is a line of
// names after a gap or a comment.
func (r *reading) secondTable(p *parser, segments []segment) (line, count int) {
	j := slices.IndexFunc(p.tallies, func(t tally) bool { return t.words > 0 })
	if j < 0 {
		return 0, 0
	}
	s, err := segments[len(segments)-1].scan(p.in, p.separator, new([]byte))
	if err != nil {
		return 0, 0
	}
	records := nextRecords(s, math.MaxInt)
	k := slices.IndexFunc(records, func(d record) bool { return d.line == p.tallies[j].firstWordLine })
	if k < 1 || !records[k].afterBlank && !isComment(records[k-1].fields) || filled(records[k].fields) < 2 ||
		slices.ContainsFunc(records[k].fields, func(f field) bool { return r.kind(f) == numberCell || len(f.text) > 0 && isDigit(f.text[0]) }) {
		return 0, 0
	}
	return records[k].line, len(records) - k
}

// rowsCut counts the rows that are left out at the end already.
func (r *reading) rowsCut() int {
	if r.Footer != nil {
		return *r.Footer
	}
	return r.footnotes
}

// checkWords refuses a few words among numbers, which are more likely mistakes than text. Its remedies cover all the
// columns that have such words.
func (r *reading) checkWords(p *parser) error {
	j := slices.IndexFunc(p.tallies, func(t tally) bool { return t.words > 0 })
	if j < 0 {
		return nil
	}
	var spellings []string
	names := slices.Clone(r.Text)
	for k, t := range p.tallies {
		if spellings = withNew(spellings, t.spellings...); t.words > 0 {
			names = append(names, p.names[k])
		}
	}
	t := p.tallies[j]
	fault := fmt.Sprintf("line %d: %.40q in column %q is not a number", t.firstWordLine, t.spellings[0], p.names[j])
	asText := "keep the column as text with text = " + listed(quoteAll(names))
	if isNumber(field{text: []byte(t.spellings[0])}) {
		if r.Decimal != "" && t.words >= t.numbers/2 {
			return fmt.Errorf("%s with %q as the decimal mark: correct the cell, or leave out decimal =", fault, string(p.decimal))
		}
		return fmt.Errorf("%s with %q as the decimal mark, which other cells have: correct the cell, or %s", fault, string(p.decimal), asText)
	}
	if t.words > 1 {
		fault += fmt.Sprintf(" (nor are %d more of its cells)", t.words-1)
	}
	if len(spellings) == mostSpellings || len(strings.Join(spellings, "")) > 200 {
		return fmt.Errorf("%s: correct it, or %s", fault, asText)
	}
	return fmt.Errorf("%s: correct it, count it as missing with missing = %s, or %s", fault, r.missingWith(quoteAll(spellings)), asText)
}

// missingWith spells Options.Missing with further items.
func (r *reading) missingWith(items []string) string {
	return listed(append(quoteAll(r.Missing), items...))
}

func quoteAll(texts []string) (quoted []string) {
	for _, text := range texts {
		quoted = append(quoted, strconv.Quote(text))
	}
	return quoted
}

// listed spells an argument as a script would.
func listed(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return "[" + strings.Join(items, ", ") + "]"
}
