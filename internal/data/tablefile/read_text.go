package tablefile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/sklar-lang/sklar/internal/base/suggest"
	"github.com/sklar-lang/sklar/internal/data/table"
)

// readText reads UTF-8 text in two passes: the first counts rows, so that the second can parse in parallel,
// straight into columns of the right size.
func (r *reading) readText(ctx context.Context, in input) ([]table.Col, error) {
	in, h, err := r.readHead(ctx, in)
	if err != nil {
		return nil, err
	}
	var separator byte
	switch square, own, err := r.squared(in, h); {
	case err != nil:
		return nil, err
	case square != nil && r.Header == nil && r.Footer == nil:
		in, h, separator = input{bytes.NewReader(square), int64(len(square))}, head{square, h.line, false}, own
		r.Skip, r.Header, r.Footer = new(0), new(1), new(0)
	case r.Sep != "":
		separator = r.Sep[0]
	default:
		separator = h.findSeparator()
	}
	l, err := r.findLayout(h, separator)
	if err != nil {
		return nil, err
	}
	segments, err := split(ctx, in, l)
	if err != nil {
		return nil, err
	}
	if segments, err = r.cutFooter(in, l, segments); err != nil {
		return nil, err
	}
	decimal, err := r.findDecimal(ctx, in, l, segments)
	if err != nil {
		return nil, err
	}
	p := &parser{layout: l, in: in, decimal: decimal, bareDecimal: decimal, missingCells: r.Missing, missingValues: r.missingValues()}
	if r.isWorkbook {
		p.bareDecimal = '.'
	}
	if err := r.parseRows(ctx, p, segments); err != nil {
		return nil, r.explain(err, p, segments)
	}
	return r.finishText(p), nil
}

// parseRows parses again for as long as columns turn out to be text, and leaves out the summary rows.
func (r *reading) parseRows(ctx context.Context, p *parser, segments []segment) error {
	for {
		if err := p.parse(ctx, segments); err != nil {
			return err
		}
		summaries, doubtful, err := r.settleSuspects(ctx, p)
		if err != nil {
			return err
		}
		if !p.reviseKinds() {
			r.dropSummaries(p, summaries, doubtful)
			if err := r.checkWords(p); err != nil {
				return strayWord{err}
			}
			return nil
		}
	}
}

var separatorLine = regexp.MustCompile(`^"?sep=([\t -~])"?[\t;,]*(\r\n|\r|\n)`)

// readHead returns the input after the lines to skip, and its start.
func (r *reading) readHead(ctx context.Context, in input) (input, head, error) {
	const enoughLines = 20
	in, line, err := r.skipLines(ctx, in)
	if err != nil {
		return in, head{}, err
	}
	var text []byte
	for size := segmentSize; size <= maxLine && int64(len(text)) < in.size && lineBreaks(text) < enoughLines; size *= 4 {
		if text, err = in.read(nil, 0, size); err != nil {
			return in, head{}, err
		}
	}
	if match := separatorLine.FindSubmatch(text); match != nil { // Excel's own way to name the separator
		if r.Sep == "" {
			r.Sep = string(match[1])
		}
		in, text, line = in.from(int64(len(match[0]))), text[len(match[0]):], line+1
	}
	for _, start := range []string{"<!doctype", "<html", "<?xml", `{"`, `[{`, "{\n", "[\n", "version https://git-lfs"} {
		if len(text) >= len(start) && bytes.EqualFold(text[:len(start)], []byte(start)) {
			return in, head{}, fmt.Errorf("it starts with %.30q, so it is not a table: save or download the data as CSV", text)
		}
	}
	return in, head{text, line, int64(len(text)) < in.size}, r.validate()
}

func (r *reading) skipLines(ctx context.Context, in input) (_ input, line int, err error) {
	var text []byte
	for line = 1; r.Skip != nil && line <= *r.Skip && in.size > 0; {
		if text, err = in.read(text, 0, segmentSize); err != nil || ctx.Err() != nil {
			return in, 0, errors.Join(err, ctx.Err())
		}
		i, end := 0, max(1, len(text)-1) // the last byte waits for the next piece, in case it is half a line end
		for ; i < end && line <= *r.Skip; i++ {
			if text[i] == '\n' || text[i] == '\r' && !bytes.HasPrefix(text[i+1:], []byte("\n")) {
				line++
			}
		}
		in = in.from(int64(i))
	}
	return in, line, nil
}

// reviseKinds turns to text the columns that started empty or numeric but hold mostly words.
func (p *parser) reviseKinds() (changed bool) {
	for j, t := range p.tallies {
		if t.words > t.numbers {
			p.text[j], changed = true, true
		}
	}
	return changed
}

// finishText drops the columns that stray separators made, and notes how cells were read.
func (r *reading) finishText(p *parser) (cols []table.Col) {
	var percents, amounts []string
	for j, c := range p.cols {
		if p.unnamed[j] && len(p.cols) > 1 && !c.IsText() && !p.tallies[j].used {
			continue
		}
		if cols = append(cols, c); p.tallies[j].forms&percent != 0 {
			percents = append(percents, c.Name)
		}
		if p.tallies[j].forms&currency != 0 {
			amounts = append(amounts, c.Name)
		}
		if signs := p.tallies[j].signs; len(signs) > 1 {
			r.warn("column %q mixes the currencies %s, whose amounts were read as they stand; convert them to one before you model it",
				c.Name, suggest.List(strings.Split(string(signs), "")))
		}
	}
	if percents != nil {
		r.note("percentages were read as fractions, 5%% as 0.05, in %s", suggest.List(percents))
	}
	if amounts != nil {
		r.note("currency signs were left out of %s", suggest.List(amounts))
	}
	if p.comments > 0 {
		r.note("left out %s among the rows", table.Count(p.comments, "comment line"))
	}
	if p.bare > 0 {
		r.note("left out %s among the data, the first on line %d", table.Count(p.bare, "empty row"), p.firstBare)
	}
	return cols
}
