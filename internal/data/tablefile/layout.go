package tablefile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// A layout says where a text file's data are and what they hold.
type layout struct {
	separator   byte
	names       []string
	unnamed     []bool
	text, dated []bool
	labels      []int // the first column in use, and the later ones that may say that a row is a summary
	typed       bool  // an RDB file, whose rows may lack their last cells
	required    int   // the cells that each row must have
	from        int64 // the offset of the data
	line        int   // and their first line
}

var errEmpty = errors.New("the file is empty: export or copy it again")

func (r *reading) findLayout(h head, separator byte) (layout, error) {
	records, err := h.records(separator)
	if len(records) == 0 {
		switch {
		case err != nil:
			return layout{}, err
		case r.Skip != nil && *r.Skip > 0:
			return layout{}, fmt.Errorf("nothing is left after skip = %d", *r.Skip)
		case h.partial:
			return layout{}, errors.New("no row is complete near the start of the file: look for a quote that is not closed")
		}
		return layout{}, errEmpty
	}
	records = withoutHash(records)
	width := usualWidth(body(records))
	p := r.profileOf(body(records), width)
	found, err := p.findHeader(records)
	if err != nil {
		return layout{}, err
	}
	top, data := records[found.first], records[found.last:]
	l := layout{separator: separator, from: int64(top.from), line: top.line, names: make([]string, width), required: width}
	if rows := p.rowsOfNumbers(records[:found.first]); rows >= enoughEvidence {
		r.warn("left out what seems another table, of %s, above line %d; skip = %d leaves it out without this warning",
			table.Count(rows, "row"), top.line, top.line-1)
	} else if found.first > 0 {
		r.note("left out %s above the table, starting with %.40q", table.Count(found.first, "line"), firstFilled(records[0]))
	}
	if found.last > found.first {
		last := records[found.last-1]
		l.from, l.line = int64(last.to), last.line+lineBreaks(h.text[last.from:last.to])
		r.takeNames(&l, found, top, data, p)
	} else if r.Header == nil {
		r.note("line %d holds numbers, not names, so the columns were called x1, x2 and so on; header = true takes it as names", top.line)
	}
	switch {
	case found.names != nil:
		r.note("lines %d to %d were taken as a header of several levels", top.line, records[found.last-1].line)
	case found.types != nil:
		l.typed, l.required = true, 1
	case found.last > found.first+1 && r.Header == nil:
		units, keeping := records[found.first+1], "header = 1"
		if words := p.wordsAmongNumbers(units); words != nil {
			keeping = "missing = " + r.missingWith(words)
		}
		r.note("left out line %d, taken for units or a second header; %s keeps it as data", units.line, keeping)
	}
	for _, name := range l.names {
		l.unnamed = append(l.unnamed, name == "")
	}
	r.completeNames(l.names)
	r.findKinds(&l, data, found.types)
	return l, r.checkTextOption(l.names)
}

// findKinds tells the columns of text and of dates from those of numbers, by the first rows of data.
func (r *reading) findKinds(l *layout, data []record, types []field) {
	data = slices.DeleteFunc(slices.Clone(data), func(d record) bool { return len(d.fields) < l.required || l.typed && isComment(d.fields) })
	if plain := slices.DeleteFunc(slices.Clone(data), func(d record) bool {
		_, exact := statisticIn(firstFilled(d))
		return exact
	}); len(plain) > 1 && r.Footer == nil {
		data = plain
	}
	p := r.profileOf(data, len(l.names))
	l.labels = []int{max(0, slices.Index(p.used, true))}
	for j, name := range l.names {
		l.dated = append(l.dated, r.holdsDates(name, data, j))
		l.text = append(l.text, p.text[j] || l.dated[j] || slices.Contains(r.Text, name) || j < len(types) && isTextType(name, types[j]))
		if l.text[j] && !l.dated[j] && j > l.labels[0] {
			l.labels = append(l.labels, j)
		}
	}
}

// withoutHash takes the comment sign off the names that NumPy writes, as in "# a,b", where they are the last comment
// and numbers follow. "# of claims" is a name.
func withoutHash(records []record) []record {
	k := slices.IndexFunc(records, func(r record) bool { return !isComment(r.fields) }) - 1
	if k < 0 || !slices.ContainsFunc(records[k+1].fields, isNumber) || records[k+1].afterBlank {
		return records
	}
	fields := slices.Clone(records[k].fields)
	if name, marked := strings.CutPrefix(string(fields[0].text), "# "); marked && !strings.HasPrefix(name, "of ") {
		fields[0].text = []byte(strings.TrimSpace(name))
	} else if name == "#" {
		fields = fields[1:]
	}
	if len(fields) == len(records[k+1].fields) && !slices.ContainsFunc(fields, isNumber) && (len(fields) > 1 || !strings.Contains(string(fields[0].text), " ")) && !blank(fields) {
		records[k].fields = fields
	}
	return records
}

func firstFilled(r record) []byte {
	return r.fields[slices.IndexFunc(r.fields, func(f field) bool { return !f.empty() })].trimmed()
}

func (r *reading) takeNames(l *layout, found header, top record, data []record, p profile) {
	if l.names = found.names; l.names == nil {
		if len(top.fields) == p.width-1 && p.used[p.width-1] && found.types == nil && r.haveRowNames(data, l.separator) {
			l.names = append(l.names, "")
		}
		for _, f := range top.fields {
			l.names = append(l.names, cleanName(string(f.text)))
		}
	}
	if l.names[0] == "Unnamed: 0" {
		l.names[0] = ""
	}
	r.hasRows = l.names[0] == "" && p.used[0]
	for l.required = len(l.names); l.required > 1 && l.names[l.required-1] == ""; l.required-- {
	}
}

// haveRowNames tells R's row names from a header that lacks a name. They differ from each other, and are words or the
// numbers of rows, with gaps after a filter. But between commas such numbers may be the start of a decimal.
func (r *reading) haveRowNames(data []record, separator byte) bool {
	mayHaveGaps := separator != ',' || slices.ContainsFunc(data, func(d record) bool {
		return slices.ContainsFunc(d.fields, func(f field) bool { return isNumber(f) && slices.Contains(f.text, '.') })
	})
	seen := map[string]bool{}
	for i, d := range data {
		label := d.fields[0]
		number, err := strconv.Atoi(string(label.text))
		if seen[string(label.text)] || !label.quoted && r.kind(label) != wordCell && number != i+1 && (err != nil || number < 1 || !mayHaveGaps) {
			return false
		}
		seen[string(label.text)] = true
	}
	return len(data) > 1 || len(data) == 1 && data[0].fields[0].quoted
}
