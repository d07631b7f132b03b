package tablefile

import "context"

// A suspect is a row whose label may be that of a summary.
type suspect struct {
	row, line int
	claim
	label string
	// misplaced says that the label stands among numbers or dates, or the row is short, so it cannot be an observation.
	misplaced bool
	apart     int // its place, from 1, in a short run of rows after an empty one, or else 0
	cells     int
	words     []word // in numeric columns, which are faults if the row is kept
}

// A claim is what the labels of some rows have in common. Either all of those among the data are summaries, or none.
type claim struct {
	statistic
	exact  bool
	column int
}

type word struct {
	column int
	text   string
}

// A gapCounter finds the rows that an empty one sets apart from a longer run above.
type gapCounter struct{ nextLine, run, runAbove int }

// next takes the lines on which a row and its successor start, and gives suspect.apart.
func (g *gapCounter) next(line, nextLine int) int {
	if line > g.nextLine {
		g.run, g.runAbove = 0, g.run
	}
	if g.run, g.nextLine = g.run+1, nextLine; g.run < min(g.runAbove, longestFooter) {
		return g.run
	}
	return 0
}

// A label is a cell, and the statistic that it names.
type label struct {
	text string
	statistic
	exact bool
}

// labelOf remembers its answers, since a column repeats its labels.
func (w *segmentWorker) labelOf(cell []byte) label {
	const remembered = 1000
	l, known := w.labels[string(cell)]
	if known {
		return l
	}
	if w.labels == nil || len(w.labels) == remembered {
		w.labels = map[string]label{}
	}
	l.text = string(cell)
	l.statistic, l.exact = statisticIn(cell)
	w.labels[l.text] = l
	return l
}

// suspectIn looks at the cells of a row that may hold a label, and adds the row to the suspects if it is one.
func (p *parser) suspectIn(fields []field, w *segmentWorker) bool {
	first := p.labels[0]
	for first < len(fields)-1 && len(fields[first].text) == 0 {
		first++
	}
	for k, j := range p.labels {
		if k == 0 {
			j = first
		}
		if j >= min(len(fields), len(p.text)) {
			continue
		}
		if cell := fields[j].text; p.text[j] && len(fields) >= p.required && isQuartile(cell) {
			w.suspects = append(w.suspects, suspect{claim: claim{uncheckedOf, true, j}, label: string(cell)})
			return true
		} else if !mayNameStatistic(cell) {
			continue
		}
		if l := w.labelOf(fields[j].text); l.statistic != noStatistic {
			misplaced := !p.text[j] || p.dated[j] || len(fields) < p.required
			w.suspects = append(w.suspects, suspect{claim: claim{l.statistic, l.exact, j}, label: l.text, misplaced: misplaced})
			return true
		}
	}
	if first == p.labels[0] || len(fields) < p.required {
		return false
	}
	w.suspects = append(w.suspects, suspect{claim: claim{statistic: unlabelled}})
	return true
}

// addSuspects takes those of the next segment. Once there are many it weighs them, so that a long file does not keep
// every row of a ticker such as MAX.
func (p *parser) addSuspects(ctx context.Context, next []suspect, atEnd bool) {
	const many = 1000
	if p.refuted == nil && len(p.suspects) > many {
		p.refuted = map[claim]bool{}
		(&summarySearch{cols: p.cols, suspects: p.suspects}).weighAll(ctx, len(p.suspects), p.refuted)
	}
	last, skipped := claim{}, false
	for _, s := range next {
		if s.claim != last {
			last, skipped = s.claim, p.refuted[s.claim] && !atEnd
		}
		if !skipped || s.misplaced || len(s.words) > 0 {
			s.row += p.rows
			p.suspects = append(p.suspects, s)
		}
	}
}
