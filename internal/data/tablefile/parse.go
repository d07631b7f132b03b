package tablefile

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sklar-lang/sklar/internal/base/parallel"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// A parser turns segments of text into columns.
type parser struct {
	layout
	in            input
	decimal       byte
	bareDecimal   byte // that of cells without quotes
	missingCells  []string
	missingValues []float64

	cols    []table.Col
	refuted map[claim]bool // by the first suspects of a long file
	// looseTotal is a subtotal that is kept, because others with its label do not add up.
	looseTotal *suspect
	parsed
}

// parsed is what was found in some rows.
type parsed struct {
	rows, comments int
	tallies        []tally
	suspects       []suspect
	// Empty rows that may be observations with every cell missing: bare separators, or a blank line in a single
	// column. Those after the last row are only padding.
	bare, firstBare   int
	after, firstAfter int
}

// A tally counts the cells of a numeric column.
type tally struct {
	numbers, words int
	used           bool
	forms          numberForm
	signs          []rune // of currencies
	// spellings are the first few different words, of which the first is on firstWordLine.
	spellings     []string
	firstWordLine int
}

// mostSpellings is how many different words a remedy lists, and one more.
const mostSpellings = 9

func (t *tally) addWord(text string, line int) {
	t.addWords(tally{words: 1, spellings: []string{text}, firstWordLine: line})
}

func (t *tally) addWords(more tally) {
	if more.words > 0 && (t.words == 0 || more.firstWordLine < t.firstWordLine) {
		t.firstWordLine, t.spellings, more.spellings = more.firstWordLine, slices.Clone(more.spellings), t.spellings
	}
	t.words, t.spellings = t.words+more.words, withNew(t.spellings, more.spellings...)
}

// withNew adds the items that a short list lacks.
func withNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if len(list) < mostSpellings && !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// keepBare counts the empty rows before a row of data.
func (p *parsed) keepBare() {
	p.bare, p.firstBare = p.bare+p.after, cmp.Or(p.firstBare, p.firstAfter)
	p.after, p.firstAfter = 0, 0
}

func (p *parsed) add(next *parsed) {
	if next.rows > 0 {
		p.keepBare()
	}
	p.rows, p.comments = p.rows+next.rows, p.comments+next.comments
	p.bare, p.firstBare = p.bare+next.bare, cmp.Or(p.firstBare, next.firstBare)
	p.after, p.firstAfter = p.after+next.after, cmp.Or(p.firstAfter, next.firstAfter)
	for j, t := range next.tallies {
		sum := &p.tallies[j]
		sum.addWords(t)
		sum.numbers, sum.signs = sum.numbers+t.numbers, withNew(sum.signs, t.signs...)
		sum.used, sum.forms = sum.used || t.used, sum.forms|t.forms
	}
}

// A segmentWorker parses one segment at a time.
type segmentWorker struct {
	parsed
	buffer []byte
	labels map[string]label
	words  []word          // in the numeric columns of a row
	store  strings.Builder // shared by many text cells, which saves an allocation for each
}

func (p *parser) parse(ctx context.Context, segments []segment) error {
	starts := make([]int, len(segments)+1)
	for i, g := range segments {
		starts[i+1] = starts[i] + g.capacity
	}
	capacity := starts[len(segments)]
	if err := checkSize(int64(capacity), len(p.names)); err != nil {
		return err
	}
	// Each cell takes a byte of the file, but for those left off rows under a header that ends in empty names.
	if int64(capacity)*int64(len(p.names)-p.required) > max(p.in.size, smallUnpacked/8) {
		return fmt.Errorf("the header ends in %s, far more than the rows fill: remove the separators after its last name",
			table.Count(len(p.names)-p.required, "empty name"))
	}
	p.refuted, p.looseTotal = nil, nil
	p.cols, p.parsed = make([]table.Col, len(p.names)), parsed{tallies: make([]tally, len(p.names))}
	for j, name := range p.names {
		if p.cols[j].Name = name; p.text[j] {
			p.cols[j].Text = make([]string, capacity)
		} else {
			p.cols[j].Numbers = make([]float64, capacity)
		}
	}
	err := parallel.Ordered(ctx, len(segments),
		func(i int, w *segmentWorker) error { return p.parseSegment(segments[i], starts[i], w) },
		func(i int, w *segmentWorker) error {
			// Close the gap that blank lines left before this segment.
			for _, c := range p.cols {
				if c.IsText() {
					copy(c.Text[p.rows:], c.Text[starts[i]:starts[i]+w.rows])
				} else {
					copy(c.Numbers[p.rows:], c.Numbers[starts[i]:starts[i]+w.rows])
				}
			}
			p.addSuspects(ctx, w.suspects, i >= len(segments)-2)
			p.add(&w.parsed)
			return nil
		})
	for j, c := range p.cols {
		if c.IsText() {
			p.cols[j].Text = c.Text[:p.rows:p.rows]
		} else {
			p.cols[j].Numbers = c.Numbers[:p.rows:p.rows]
		}
	}
	return err
}

func (p *parser) parseSegment(g segment, start int, w *segmentWorker) error {
	s, err := g.scan(p.in, p.separator, &w.buffer)
	if err != nil {
		return err
	}
	w.parsed = parsed{tallies: append(w.tallies[:0], make([]tally, len(p.cols))...), suspects: w.suspects[:0]}
	var gap gapCounter
	for s.next() {
		fields := s.fields
		if blank(fields) {
			if len(fields) >= p.required {
				w.after, w.firstAfter = w.after+1, cmp.Or(w.firstAfter, s.start)
			}
			continue
		}
		short, long := len(fields) < p.required, len(fields) > len(p.cols) && !blank(fields[len(p.cols):])
		if (short || long || (p.typed || !p.text[0]) && len(fields[0].text) > 0 && fields[0].text[0] == '#') && isComment(fields) {
			w.comments++
			continue
		}
		suspected := p.suspectIn(fields, w)
		if long || short && !suspected {
			return ragged{s.start, len(fields)}
		}
		if w.rows == g.capacity {
			if i := slices.IndexFunc(w.suspects, func(row suspect) bool { return row.cells > 0 && row.cells < p.required }); i >= 0 {
				return ragged{w.suspects[i].line, w.suspects[i].cells}
			}
			return errChanged
		}
		w.words = w.words[:0]
		apart := gap.next(s.start, s.line)
		p.parseRow(fields, start+w.rows, w)
		if suspected {
			row := &w.suspects[len(w.suspects)-1]
			row.row, row.line, row.cells, row.apart = w.rows, s.start, len(fields), apart
			row.words = append(row.words, w.words...)
		} else {
			for _, found := range w.words {
				w.tallies[found.column].addWord(found.text, s.start)
			}
		}
		w.keepBare()
		w.rows++
	}
	return s.err
}

func (p *parser) parseRow(fields []field, row int, w *segmentWorker) {
	for j := range p.cols {
		var f field
		if j < len(fields) {
			f = fields[j]
		}
		c := &p.cols[j]
		if c.Text != nil {
			c.Text[row] = p.textCell(f, w)
			continue
		}
		v, isWord := p.numberCell(f, &w.tallies[j])
		if c.Numbers[row] = v; isWord {
			w.words = append(w.words, word{j, string(f.trimmed())})
		}
	}
}

func (p *parser) numberCell(f field, t *tally) (_ float64, isWord bool) {
	cell, decimal := f.text, p.bareDecimal
	if f.quoted {
		cell, decimal = f.trimmed(), p.decimal
	}
	if len(cell) == 0 {
		return math.NaN(), false
	}
	t.used = true
	if p.missingCells != nil && slices.Contains(p.missingCells, string(cell)) {
		return math.NaN(), false
	}
	v, isPlain := parsePlain(cell, decimal)
	if !isPlain {
		var form numberForm
		if v, form = parseFormatted(cell, decimal); form == notNumber {
			return math.NaN(), !missingNumber(cell)
		}
		if t.forms |= form; form == currency {
			t.signs = withNew(t.signs, currencySign(cell))
		}
	}
	if t.numbers++; slices.Contains(p.missingValues, v) {
		return math.NaN(), false
	}
	return v, false
}

func (p *parser) textCell(f field, w *segmentWorker) string {
	const storeSize = 32 << 10
	text := f.text
	for len(text) > 0 && text[len(text)-1] == 0 { // with which fixed-width exports pad
		text = text[:len(text)-1]
	}
	if !isASCII(text) {
		text = norm.NFC.Bytes(text)
	}
	if w.store.Cap()-w.store.Len() < len(text) {
		w.store.Reset()
		w.store.Grow(max(storeSize, len(text)))
	}
	from := w.store.Len()
	w.store.Write(text)
	cell := w.store.String()[from:]
	if !f.quoted && missingText(cell) || slices.Contains(p.missingCells, cell) {
		return ""
	}
	return unguard(cell)
}
