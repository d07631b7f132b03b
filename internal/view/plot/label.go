package plot

import (
	"image/color"
	"math"
	"slices"
	"strings"
)

type style struct {
	size   float64
	bold   bool
	colour color.NRGBA
}

var (
	titleStyle = style{13, true, ink}
	nameStyle  = style{12, false, ink}
	smallStyle = style{11, false, ink}
	noteStyle  = style{11, false, muted}
	tickStyle  = style{10, false, muted}
)

// An anchor says which part of a label lies on its point, as a share of the label's length.
type anchor float64

const (
	start  anchor = 0
	middle anchor = 0.5
	end    anchor = 1
)

// A label is one line of text, centred across the line on its point. An upright one reads from bottom to top.
type label struct {
	text string
	style
	at      point
	anchor  anchor
	upright bool
}

func (l label) mapped(f func(point) point) mark {
	l.at = f(l.at)
	return l
}

// baseline is how far below a line's centre its letters stand, in font sizes.
const baseline = 0.35

func (l label) outline() path {
	var p path
	x := -float64(l.anchor) * l.width(l.text)
	for _, char := range l.text {
		g := glyphOf(char, l.bold)
		p = append(p, g.outline.mapped(func(q point) point {
			q = point{x + q.x*l.size, (q.y + baseline) * l.size}
			if l.upright {
				q = point{q.y, -q.x}
			}
			return q.plus(l.at)
		})...)
		x += g.advance * l.size
	}
	return p
}

func (f *Figure) write(text string, s style, at point, a anchor) {
	if text != "" {
		f.marks = append(f.marks, label{Printable(text), s, at, a, false})
	}
}

func (f *Figure) writeUpright(text string, s style, at point, a anchor) {
	if text != "" {
		f.marks = append(f.marks, label{Printable(text), s, at, a, true})
	}
}

// paragraph wraps text to a width below a corner, and returns the y of its lower edge.
func (f *Figure) paragraph(text string, s style, corner point, width float64) float64 {
	for _, line := range s.wrap(text, width) {
		f.write(line, s, point{corner.x, corner.y + s.leading()/2}, start)
		corner.y += s.leading()
	}
	return corner.y
}

func (s style) leading() float64 { return math.Ceil(1.25 * s.size) }

func (s style) width(text string) float64 {
	var sum float64
	for _, char := range Printable(text) {
		sum += glyphOf(char, s.bold).advance
	}
	return sum * s.size
}

func (s style) widest(texts []string) float64 {
	var most float64
	for _, text := range texts {
		most = max(most, s.width(text))
	}
	return most
}

// mostLineChars is more than fit on the widest line.
const mostLineChars = 400

// shorten cuts the middle out of a text that is too wide, since long names tend to differ at either end.
func (s style) shorten(text string, width float64) string {
	if text = ClippedTo(text, mostLineChars); s.width(text) <= width {
		return text
	}
	chars := []rune(Printable(text))
	short := "…"
	for keep := 1; keep < len(chars); keep++ {
		longer := string(chars[:(keep+1)/2]) + "…" + string(chars[len(chars)-keep/2:])
		if s.width(longer) > width {
			break
		}
		short = longer
	}
	return short
}

func (s style) shortenAll(texts []string, width float64) []string {
	short := make([]string, len(texts))
	for i, text := range texts {
		short[i] = s.shorten(text, width)
	}
	return short
}

func (s style) wrap(text string, width float64) []string {
	var lines []string
	for _, word := range strings.FieldsFunc(Printable(text), func(char rune) bool { return char == ' ' }) {
		if last := len(lines) - 1; last >= 0 && s.width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, s.shorten(word, width))
		}
	}
	return lines
}

// Undrawable lists the characters that PNG and PDF show as empty frames: those that no font at hand has, and
// those of scripts that join their letters or run right to left. SVG leaves them to its viewer.
func (f *Figure) Undrawable() string {
	var chars []rune
	for _, m := range f.marks {
		if l, ok := m.(label); ok {
			for _, char := range l.text {
				if glyphOf(char, l.bold).missing && !slices.Contains(chars, char) {
					chars = append(chars, char)
				}
			}
		}
	}
	return string(chars)
}
