package plot

import "context"

// mostKeptValues bounds the data that a chart holds on to, to be drawn again among other panels.
const mostKeptValues = 250_000

// A sketch stands in for a chart of more values. It keeps their marks, which it squeezes into smaller axes. Its colours
// are final, so it keeps its own legend.
type sketch struct {
	// chart is fitted, and its series have no values.
	chart Chart
	area  box
	marks []mark
}

func (s sketch) within(_ context.Context, width float64) (*Figure, error) {
	f, fr := s.chart.framed(width)
	squeeze := func(p point) point {
		return point{fr.x + (p.x-s.area.x)*fr.w/s.area.w, fr.y + (p.y-s.area.y)*fr.h/s.area.h}
	}
	for _, m := range s.marks {
		f.marks = append(f.marks, m.mapped(squeeze))
	}
	f = s.chart.finished(f, fr, width)
	f.source = s
	return f, nil
}

// sketchOf is false for a chart that is small enough to keep.
func sketchOf(c Chart, area box, marks []mark) (s sketch, large bool) {
	values := 0
	s = sketch{c, area, marks}
	s.chart.Series = nil
	for _, series := range c.Series {
		values += len(series.X) + len(series.Y) + len(series.Upper)
		series.X, series.Y, series.Upper = nil, nil, nil
		s.chart.Series = append(s.chart.Series, series)
	}
	return s, values > mostKeptValues
}
