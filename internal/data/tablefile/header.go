package tablefile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// A profile is what the data in a file's head look like, against which title and header rows stand out.
type profile struct {
	*reading
	width               int
	used, numeric, text []bool
}

type cellKind int

const (
	missingCell cellKind = iota
	numberCell
	wordCell
)

func (r *reading) kind(f field) cellKind {
	switch cell := f.trimmed(); {
	case missingNumber(cell) || slices.Contains(r.Missing, string(cell)):
		return missingCell
	case isNumber(f):
		return numberCell
	}
	return wordCell
}

func (r *reading) profileOf(records []record, width int) profile {
	p := profile{r, width, make([]bool, width), make([]bool, width), make([]bool, width)}
	for j := range width {
		var kinds [3]int
		for _, record := range records {
			kinds[r.kind(record.field(j))]++
			p.used[j] = p.used[j] || !record.field(j).empty()
		}
		p.text[j] = kinds[wordCell] > kinds[numberCell]
		p.numeric[j] = !p.text[j] && kinds[numberCell] > 0
	}
	return p
}

// namesNumbers reports whether a record has words, and no numbers, where the data have numbers.
func (p profile) namesNumbers(r record) bool {
	var kinds [3]int
	shift := 0
	if len(r.fields) == p.width-1 && p.used[p.width-1] {
		shift = 1 // R gives its row names no header cell
	}
	for j := shift; j < p.width; j++ {
		if p.numeric[j] {
			kinds[p.kind(r.field(j-shift))]++
		}
	}
	return kinds[wordCell] > kinds[numberCell]
}

// wordsAmongNumbers quotes the cells that keep a record from being data.
func (p profile) wordsAmongNumbers(r record) (quoted []string) {
	for j, numeric := range p.numeric {
		if numeric && p.kind(r.field(j)) == wordCell {
			quoted = withNew(quoted, strconv.Quote(string(r.field(j).trimmed())))
		}
	}
	return quoted
}

// rowsOfNumbers counts the records that have two numbers or more.
func (p profile) rowsOfNumbers(records []record) (rows int) {
	for _, r := range records {
		if first := slices.IndexFunc(r.fields, isNumber); first >= 0 && !isComment(r.fields) && slices.ContainsFunc(r.fields[first+1:], isNumber) {
			rows++
		}
	}
	return rows
}

func (p profile) isComplete(r record) bool {
	for j, used := range p.used {
		if used && r.field(j).empty() {
			return false
		}
	}
	return true
}

// merit counts the different names in a record. Titles have few, and units repeat or stand in brackets.
func (p profile) merit(r record) int {
	names := map[string]bool{}
	for _, f := range r.fields {
		if cell := f.trimmed(); len(cell) > 0 && cell[0] != '(' && cell[0] != '[' {
			names[string(cell)] = true
		}
	}
	if len(r.fields) > p.width && !r.fields[p.width].empty() {
		return 2*min(len(names), p.width) - 1
	}
	if isComment(r.fields) {
		return 2*len(names) - 1
	}
	return 2 * len(names)
}

// A header is the records from first to last-1. If there are none, data start at first.
type header struct {
	first, last int
	names       []string // nil if the first record has them
	types       []field  // of an RDB file
}

func (p profile) findHeader(records []record) (header, error) {
	if h, found := findTypes(records); found && p.Header == nil {
		return h, nil
	}
	first, tied := 0, false
	if p.Skip == nil {
		first, tied = p.findNames(records)
	}
	if p.Header != nil {
		return header{first: first, last: min(first+*p.Header, len(records))}, nil
	}
	switch h, layered := p.findLevels(records, first); {
	case tied && !layered:
		return header{}, p.askNames(records[first : first+2])
	case tied && p.fillsNumbers(records[h.last-1]) && !slices.ContainsFunc(p.cellsOf(records[first:first+2]), p.repeats):
		return header{}, p.askNames(records[first:h.last])
	case layered:
		return h, nil
	}
	if !p.namesNumbers(records[first]) {
		isHeader, err := p.numbersAreNames(records[first:])
		if !isHeader {
			return header{first: first, last: first}, err
		}
	}
	if next := first + 1; next < len(records)-1 && p.isUnits(records[next], records[first]) {
		return header{first: first, last: next + 1}, nil
	}
	return header{first: first, last: first + 1}, nil
}

func (p profile) isUnits(r, names record) bool {
	if slices.ContainsFunc(r.fields, isNumber) || isComment(r.fields) && len(r.fields) < p.width {
		return false
	}
	noUnits := len(r.fields) > 1 && !slices.ContainsFunc(r.fields, func(f field) bool { return !f.empty() && string(f.text) != "-" })
	return noUnits || p.namesNumbers(r) && p.merit(r) < p.merit(names)
}

// findNames returns the record that makes the best header among those above the first complete row of data, and
// whether the next is as good.
func (p profile) findNames(records []record) (_ int, tied bool) {
	best, rival := -1, -1
	for i, r := range records {
		if !p.namesNumbers(r) {
			if p.isComplete(r) && !isComment(r.fields) {
				break
			}
			continue
		}
		switch {
		case best < 0 || p.merit(r) > p.merit(records[best]), p.merit(r) == p.merit(records[best]) && (r.afterBlank || isComment(records[best].fields)):
			best, rival = i, -1
		case p.merit(r) == p.merit(records[best]) && rival < 0:
			rival = i
		}
	}
	if rival == best+1 && best >= 0 && p.Header == nil {
		return best, true
	}
	used := 0
	for _, u := range p.used {
		if u {
			used++
		}
	}
	if best < 0 {
		// Details such as "Station,1234" look like data, but a blank line and names follow them.
		const mostDetails = 30
		best = slices.IndexFunc(records[:min(len(records), mostDetails)], func(r record) bool { return r.afterBlank && p.namesNumbers(r) })
	}
	if best >= 0 && (p.merit(records[best]) >= used || best == 0 && len(records[0].fields) > 1 && filled(records[0].fields) > 1) {
		return best, false
	}
	return max(0, slices.IndexFunc(records, func(r record) bool {
		mayBeData := len(r.fields) == p.width && !p.namesNumbers(r) && slices.ContainsFunc(r.fields, isNumber)
		return !isComment(r.fields) && (mayBeData || 2*filled(r.fields) > used)
	})), false
}

// askNames is the error of a header whose first two records could each hold the names.
func (p profile) askNames(header []record) error {
	upper, lower := header[0].line, header[1].line
	question := fmt.Sprintf("lines %d and %d could both hold the column names: say skip = %d to take line %[2]d, or header = %[4]d to take line %[1]d",
		upper, lower, lower-1, len(header))
	if len(header) > 2 {
		return errors.New(question)
	}
	return fmt.Errorf("%s; if line %d is data, say missing = %s", question, lower, p.missingWith(p.wordsAmongNumbers(header[1])))
}

// numbersAreNames decides on a first record that has numbers where the data have them: years or tenors can be
// names, and a file can lack a header.
func (p profile) numbersAreNames(records []record) (bool, error) {
	first := records[0]
	if !slices.ContainsFunc(first.fields, isNumber) {
		return true, nil
	}
	below := records[min(1, len(records)-1)]
	var (
		counting  = len(first.fields) > 1 // 0, 1, 2, as pandas writes for an array
		wholeOnly = true
		seen      = map[string]bool{}
	)
	for j, f := range first.fields {
		cell, under := f.trimmed(), below.field(j)
		hasDigit := func(text []byte) bool { return bytes.ContainsAny(text, "0123456789") }
		switch kind := p.kind(f); {
		case kind == wordCell && !hasDigit(cell) && hasDigit(under.text), // Date above dates
			kind == numberCell && f.quoted && p.kind(under) == numberCell && !under.quoted,
			j == 0 && len(cell) == 0 && !under.empty() && filled(first.fields) == len(first.fields)-1:
			return true, nil
		case kind == numberCell:
			_, err := strconv.ParseUint(string(cell), 10, 64)
			wholeOnly = wholeOnly && err == nil && !seen[string(cell)]
			seen[string(cell)] = true
		}
		counting = counting && string(cell) == strconv.Itoa(j)
	}
	if counting && !bytes.ContainsAny(below.field(0).text, ".,") {
		counting = false
	}
	if wholeOnly && !counting {
		return false, fmt.Errorf("line %d has whole numbers where column names are expected: "+
			"say header = true if they are names, or header = false if they are data", first.line)
	}
	return counting, nil
}
