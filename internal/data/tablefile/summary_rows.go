package tablefile

import (
	"context"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// A row is a summary if its label names a statistic, or is missing, and its numbers are that statistic of the rows
// above it. Neither a label nor a coincidence is enough by itself.

// enoughEvidence is one column that agrees with three rows, or two columns that agree with two.
const enoughEvidence = 3

// longestFooter is the most rows of summaries at the end of a table.
const longestFooter = 30

// A summarySearch goes down the suspects of a table.
type summarySearch struct {
	cols     []table.Col
	suspects []suspect
	evidence []int // for each suspect: 0 unless its numbers agree
	dropped  []int // rows, ascending
	buffer   []float64
}

// above gives the numbers of a column from one row up to another, without the summaries.
func (s *summarySearch) above(column []float64, from, to int) []float64 {
	s.buffer = s.buffer[:0]
	k, _ := slices.BinarySearch(s.dropped, from)
	for i := from; i < to; i++ {
		if k < len(s.dropped) && s.dropped[k] == i {
			k++
		} else if !math.IsNaN(column[i]) {
			s.buffer = append(s.buffer, column[i])
		}
	}
	return s.buffer
}

// weigh gives the evidence that a row summarises those since from. Half of its numbers must agree, since ratios do
// not add up, and all if it has no label.
func (s *summarySearch) weigh(row suspect, from int) int {
	agree, differ, rows := 0, 0, 0
	for _, c := range s.cols {
		if c.IsText() || math.IsNaN(c.Numbers[row.row]) || c.Numbers[row.row] == 0 {
			continue
		}
		if x := s.above(c.Numbers, from, row.row); row.isOf(x, c.Numbers[row.row]) {
			agree, rows = agree+1, max(rows, len(x))
		} else if differ++; row.statistic == unlabelled {
			return 0
		}
	}
	switch {
	case agree == 0 || agree < differ && !row.isTotal():
		return 0
	case row.isTotal() && rows > 1:
		return enoughEvidence
	case rows == 1, rows == 2 && row.statistic != sumOf:
		return 1
	case row.statistic >= medianOf && row.statistic != unlabelled: // these often repeat a value by chance
		return agree
	}
	return agree + min(rows, enoughEvidence) - 1
}

func (c claim) isTotal() bool { return c.statistic == sumOf && c.exact }

// weighAll weighs each suspect against the rows since an earlier summary, and gives the claims that some rows before
// the suspect end fail, or that too little speaks for.
func (s *summarySearch) weighAll(ctx context.Context, end int, refuted map[claim]bool) {
	const mostFailures, mostGroups = 3, 50
	s.dropped, s.evidence = nil, make([]int, len(s.suspects))
	starts, failures, support := []int{0}, map[claim]int{}, map[claim]int{}
	for k, row := range s.suspects {
		if k < end && (refuted[row.claim] || failures[row.claim] >= mostFailures) || ctx.Err() != nil {
			continue
		}
		// Subtotals may be nested, and the last rows may be of the whole table.
		for back := 1; back <= min(len(starts), mostGroups) && s.evidence[k] < enoughEvidence; back++ {
			s.evidence[k] = max(s.evidence[k], s.weigh(row, starts[len(starts)-back]))
		}
		if k >= end && len(starts) > mostGroups {
			s.evidence[k] = max(s.evidence[k], s.weigh(row, 0))
		}
		if support[row.claim] += s.evidence[k]; s.evidence[k] > 0 {
			if len(s.dropped) > 0 && s.dropped[len(s.dropped)-1] == row.row-1 {
				starts = starts[:len(starts)-1]
			}
			s.dropped, starts = append(s.dropped, row.row), append(starts, row.row+1)
		} else if k < end {
			failures[row.claim]++
		}
	}
	for _, row := range s.suspects[:end] {
		refuted[row.claim] = refuted[row.claim] || failures[row.claim] > 0 || support[row.claim] < enoughEvidence
	}
}

// footerStart gives the first of the suspects that end the table and are its summaries.
func (s *summarySearch) footerStart(end int) int {
	start, support := len(s.suspects), 0
	for k := len(s.suspects) - 1; k >= end; k-- {
		row := s.suspects[k]
		if row.misplaced && row.exact && !row.isTotal() {
			start, support = k, enoughEvidence
		} else if s.evidence[k] > 0 || row.statistic == uncheckedOf && row.exact {
			start, support = k, support+s.evidence[k]
		}
	}
	if start < len(s.suspects) && slices.ContainsFunc(s.suspects[:end], func(row suspect) bool {
		_, dropped := slices.BinarySearch(s.dropped, row.row)
		return dropped && row.claim == s.suspects[start].claim
	}) {
		support = enoughEvidence // the last of several subtotals
	}
	if support < enoughEvidence {
		return len(s.suspects)
	}
	return start
}

// separateSummaries splits the suspects into summaries and rows of data, some of which may be doubtful.
func (p *parser) separateSummaries(ctx context.Context) (summaries, kept, doubtful []suspect) {
	s, end := summarySearch{cols: p.cols, suspects: p.suspects}, len(p.suspects)
	for end > 0 && len(p.suspects)-end < longestFooter && p.suspects[end-1].row == p.rows-1-(len(p.suspects)-end) {
		end--
	}
	refuted := map[claim]bool{}
	s.weighAll(ctx, end, refuted)
	for k, row := range p.suspects[:end] {
		if refuted[row.claim] && row.isTotal() && s.evidence[k] >= enoughEvidence && p.looseTotal == nil {
			p.looseTotal = &p.suspects[k]
		}
	}
	if slices.ContainsFunc(p.suspects[:end], func(row suspect) bool { return refuted[row.claim] }) {
		s.weighAll(ctx, end, refuted) // those rows count as data after all
	}
	start := s.footerStart(end)
	for k, row := range p.suspects {
		switch {
		case k >= start, k < end && !refuted[row.claim]:
			summaries = append(summaries, row)
		case k >= end && p.suspects[end].row > 1 && (row.apart > 0 || row.statistic == meanOf && !row.exact && p.suspects[0].row == row.row || row.exact && (s.evidence[k] > 0 && row.statistic <= deviationOf || end < len(p.suspects)-1)):
			kept, doubtful = append(kept, row), append(doubtful, row)
		default:
			kept = append(kept, row)
		}
	}
	return summaries, kept, doubtful
}
