package tablefile

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// settleSuspects finds the summary rows, and counts the faults of the suspects that are kept.
func (r *reading) settleSuspects(ctx context.Context, p *parser) (summaries, doubtful []suspect, _ error) {
	kept := p.suspects
	if r.Footer == nil || *r.Footer > 0 {
		summaries, kept, doubtful = p.separateSummaries(ctx)
	}
	if last := len(kept) - 1; r.Footer == nil && last >= 0 && kept[last].row == p.rows-1 && kept[last].isTotal() {
		if row := kept[last]; p.roughlyAddsUp(row, summaries) {
			summaries, kept, doubtful = append(summaries, row), kept[:last], nil
		} else if slices.ContainsFunc(p.cols, func(c table.Col) bool { return !c.IsText() && !math.IsNaN(c.Numbers[row.row]) }) {
			remedy := fmt.Sprintf("say footer = %d to leave it out", r.footnotes+1)
			if p.text[row.column] && row.cells >= p.required {
				remedy += fmt.Sprintf(", or footer = %d to keep it", r.footnotes)
			}
			return nil, nil, fmt.Errorf("line %d is labelled %q but is not the sum of the rows above: %s", row.line, row.label, remedy)
		}
	}
	for _, row := range kept {
		if row.cells < p.required {
			return nil, nil, ragged{row.line, row.cells}
		}
		for _, w := range row.words {
			p.tallies[w.column].addWord(w.text, row.line)
		}
	}
	return summaries, doubtful, ctx.Err()
}

// roughlyAddsUp reports whether some cell of a last row is within a thousandth of the sum of its column.
func (p *parser) roughlyAddsUp(total suspect, summaries []suspect) bool {
	s := summarySearch{dropped: rowsOf(summaries)}
	return slices.ContainsFunc(p.cols, func(c table.Col) bool {
		return !c.IsText() && math.Abs(floats.Sum(s.above(c.Numbers, 0, total.row))/c.Numbers[total.row]-1) <= 1e-3 // not in samples
	})
}

func rowsOf(suspects []suspect) (rows []int) {
	for _, row := range suspects {
		rows = append(rows, row.row)
	}
	return rows
}

// dropSummaries takes their rows out of the columns.
func (r *reading) dropSummaries(p *parser, summaries, doubtful []suspect) {
	if doubtful != nil && r.Footer == nil {
		r.warn("line %d is labelled %q, and was kept as data; if it summarises the rows above, footer = %d leaves it out",
			doubtful[0].line, doubtful[0].label, p.rows-doubtful[0].row+max(0, doubtful[0].apart-1)+r.footnotes)
	}
	if row := p.looseTotal; row != nil && p.text[row.column] {
		r.warn("line %d is the total of the rows above it, but other rows with its label are not, so all were kept as data; t[t[%q] != %q] leaves them out",
			row.line, p.names[row.column], row.label)
	}
	if r.Footer == nil && p.startsWithTotal(summaries) {
		r.warn("line %d is the total of the rows below it, and was kept as data; t[2..rows(t)] leaves it out, and footer = %d keeps it without this warning",
			p.suspects[0].line, r.footnotes)
	}
	if summaries == nil {
		if doubtful == nil && r.Footer == nil && p.endsInSums() {
			r.warn("the last row is the sum of those above it, and was kept as data; footer = %d leaves it out, and footer = %d keeps it without this warning",
				r.footnotes+1, r.footnotes)
		}
		return
	}
	rows := rowsOf(summaries)
	if last := summaries[len(rows)-1]; doubtful == nil && r.Footer == nil && last.row-rows[0] < len(rows) {
		if below := p.rows - 1 - last.row; below > 0 && below <= longestFooter {
			r.warn("the summary on line %d is followed by %s that may be no data either; footer = %d leaves out what follows it",
				last.line, table.Count(below, "row"), below+r.footnotes)
		}
	}
	for j, c := range p.cols {
		p.cols[j].Numbers, p.cols[j].Text = without(c.Numbers, rows), without(c.Text, rows)
	}
	var lines []string
	holds, canKeep := "totals", r.footnotes == 0
	for _, row := range summaries {
		canKeep = canKeep && row.words == nil && row.cells >= p.required
		if lines = append(lines, strconv.Itoa(row.line)); row.statistic != sumOf && row.statistic != unlabelled {
			holds = "a summary of the rows above"
		}
	}
	note, keeping := "left out lines %s, which hold %s", "; footer = 0 keeps them"
	if len(lines) == 1 {
		note, keeping = "left out line %s, which holds %s", "; footer = 0 keeps it"
	}
	if canKeep {
		note += keeping
	}
	r.note(note, suggest.List(lines), holds)
}

// without removes the given places, which ascend, in place.
func without[T any](cells []T, places []int) []T {
	if cells == nil {
		return nil
	}
	kept := cells[:places[0]]
	for k, place := range places {
		end := len(cells)
		if k+1 < len(places) {
			end = places[k+1]
		}
		kept = append(kept, cells[place+1:end]...)
	}
	return slices.Clip(kept)
}

// startsWithTotal finds a first row that is labelled as the total, and is that of the rows below.
func (p *parser) startsWithTotal(summaries []suspect) bool {
	if len(p.suspects) == 0 || p.suspects[0].row != 0 || !p.suspects[0].isTotal() || p.rows < enoughEvidence {
		return false
	}
	s := summarySearch{dropped: rowsOf(summaries)}
	return slices.ContainsFunc(p.cols, func(c table.Col) bool { return !c.IsText() && sumOf.isOf(s.above(c.Numbers, 1, p.rows), c.Numbers[0]) })
}

// endsInSums finds a last row that no label gives away, and that is the sum in more cells than chance explains.
func (p *parser) endsInSums() bool {
	const enoughCells = 6
	s, cells := summarySearch{}, 0
	for _, c := range p.cols {
		if c.IsText() || p.rows <= enoughEvidence || math.IsNaN(c.Numbers[p.rows-1]) {
			continue
		}
		last := c.Numbers[p.rows-1]
		if math.Abs(floats.Sum(c.Numbers)/last-2) > 0.02 || !sumOf.isOf(s.above(c.Numbers, 0, p.rows-1), last) { // not in samples
			return false
		}
		cells += len(s.buffer)
	}
	return cells >= enoughCells
}
