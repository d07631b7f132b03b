// Package plot draws figures from plain numbers and names, and saves them as SVG, PNG or PDF.
//
// A figure is laid out once, in CSS pixels with y pointing down, as a list of shapes, pictures and labels.
// Every label is measured before it is placed, and the figure grows or thins its labels so that none collide.
package plot

import (
	"image"
	"image/color"
	"math"
)

// Figure is a finished drawing.
type Figure struct {
	Width, Height float64
	// Text stands in for the drawing where only plain text can be shown.
	Text  string
	marks []mark
	// source is nil if the figure has only this size.
	source source
	// corner is the upper left one of the area inside the axes, if there are axes.
	corner point
}

// A mark is a shape, a picture or a label.
type mark interface {
	// mapped puts it elsewhere, by a function that keeps boxes upright. Pens, dots and letters keep their size.
	mapped(func(point) point) mark
}

type point struct{ x, y float64 }

func (p point) plus(q point) point { return point{p.x + q.x, p.y + q.y} }

type box struct{ x, y, w, h float64 }

func (b box) right() float64  { return b.x + b.w }
func (b box) bottom() float64 { return b.y + b.h }
func (b box) centre() point   { return point{b.x + b.w/2, b.y + b.h/2} }

// A step is one move of a pen: op is M, L, C or Z, as in SVG. Only C uses the control points.
type step struct {
	op         byte
	to, c1, c2 point
}

type path []step

func (p *path) move(to point)          { *p = append(*p, step{op: 'M', to: to}) }
func (p *path) line(to point)          { *p = append(*p, step{op: 'L', to: to}) }
func (p *path) curve(c1, c2, to point) { *p = append(*p, step{'C', to, c1, c2}) }
func (p *path) close()                 { *p = append(*p, step{op: 'Z'}) }

func (p path) mapped(f func(point) point) path {
	out := make(path, len(p))
	for i, s := range p {
		out[i] = step{s.op, f(s.to), f(s.c1), f(s.c2)}
	}
	return out
}

func polyline(points ...point) path {
	var p path
	for i, at := range points {
		if i == 0 {
			p.move(at)
		} else {
			p.line(at)
		}
	}
	return p
}

func rectangle(b box) path {
	p := polyline(point{b.x, b.y}, point{b.right(), b.y}, point{b.right(), b.bottom()}, point{b.x, b.bottom()})
	p.close()
	return p
}

func rounded(b box, r float64) path {
	k := r * (1 - 4*(math.Sqrt2-1)/3) // where a cubic's control points make a quarter circle
	x0, y0, x1, y1 := b.x, b.y, b.right(), b.bottom()
	var p path
	p.move(point{x0 + r, y0})
	p.line(point{x1 - r, y0})
	p.curve(point{x1 - k, y0}, point{x1, y0 + k}, point{x1, y0 + r})
	p.line(point{x1, y1 - r})
	p.curve(point{x1, y1 - k}, point{x1 - k, y1}, point{x1 - r, y1})
	p.line(point{x0 + r, y1})
	p.curve(point{x0 + k, y1}, point{x0, y1 - k}, point{x0, y1 - r})
	p.line(point{x0, y0 + r})
	p.curve(point{x0, y0 + k}, point{x0 + k, y0}, point{x0 + r, y0})
	p.close()
	return p
}

// A shape is filled if its pen has no width, and stroked otherwise.
type shape struct {
	path path
	pen
}

type pen struct {
	colour color.NRGBA
	width  float64
	dash   []float64
}

func (s shape) mapped(f func(point) point) mark { return shape{s.path.mapped(f), s.pen} }

// dots are discs of one size and colour. They are painted one by one, so that translucent ones add up.
type dots struct {
	at     []point
	radius float64
	colour color.NRGBA
}

func (d dots) mapped(f func(point) point) mark {
	at := make([]point, len(d.at))
	for i, p := range d.at {
		at[i] = f(p)
	}
	return dots{at, d.radius, d.colour}
}

// A picture stretches an image over a box. A pixelated one keeps the edges between its pixels sharp.
type picture struct {
	box
	image     *image.Paletted
	pixelated bool
}

func (p picture) mapped(f func(point) point) mark {
	from, to := f(point{p.x, p.y}), f(point{p.right(), p.bottom()})
	// Rounding keeps the size of a picture that has only moved.
	length := func(x float64) float64 { return math.Round(1e6*x) / 1e6 }
	p.box = box{from.x, from.y, length(to.x - from.x), length(to.y - from.y)}
	return p
}

func (f *Figure) fill(p path, c color.NRGBA) { f.marks = append(f.marks, shape{p, pen{colour: c}}) }

func (f *Figure) stroke(p path, c color.NRGBA, width float64, dash ...float64) {
	if len(p) > 1 {
		f.marks = append(f.marks, shape{p, pen{c, width, dash}})
	}
}

func (f *Figure) place(g *Figure, at point) {
	for _, m := range g.marks {
		f.marks = append(f.marks, m.mapped(at.plus))
	}
}

func finite(x float64) bool { return x-x == 0 }
