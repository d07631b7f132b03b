package plot

import (
	"math"
	"strings"
)

// A Tile is a small contour plot under a heading and a detail.
type Tile struct {
	Heading, Detail string
	Contour
}

// A Shelf is a run of tiles under a heading, such as the pair copulas of one tree of a vine.
type Shelf struct {
	Heading string
	Tiles   []Tile
}

// Shelves draws tiles of one size, which is smaller if they are many. Short shelves stand side by side.
func Shelves(shelves []Shelf) *Figure {
	longest := 0
	for _, s := range shelves {
		longest = max(longest, len(s.Tiles))
	}
	const labels = 52
	columns := min(max(longest, 5), 7)
	pitch := math.Floor((pageWidth - 2*margin) / float64(columns))
	figures := make([]*Figure, len(shelves))
	for i, s := range shelves {
		tiles, lines := make([]*Figure, len(s.Tiles)), 2
		for _, t := range s.Tiles {
			lines = max(lines, len(t.lines(pitch)))
		}
		for k, t := range s.Tiles {
			tiles[k] = t.labelled(pitch, pitch-labels, lines)
		}
		body := Panels(pageWidth, tiles...)
		f := &Figure{Width: max(body.Width, math.Ceil(shelfStyle.width(s.Heading))+32), Height: body.Height + 24}
		f.write(s.Heading, shelfStyle, point{0, 10}, start)
		if end := shelfStyle.width(s.Heading) + 8; len(tiles) > 0 {
			f.stroke(polyline(point{end, 10}, point{f.Width - 10, 10}), rule, 0.75)
		}
		f.place(body, point{0, 22})
		figures[i] = f
	}
	return Panels(pageWidth, figures...)
}

var shelfStyle = style{11, true, muted}

// lines gives the text above the tile. A long heading breaks at its last comma.
func (t Tile) lines(width float64) (lines []label) {
	bold := style{edgeStyle.size, true, ink}
	lines = []label{{text: t.Heading, style: bold}}
	if comma := strings.LastIndex(t.Heading, ", "); comma >= 0 && bold.width(t.Heading) > width-6 {
		lines = []label{{text: t.Heading[:comma], style: bold}, {text: t.Heading[comma+2:], style: bold}}
	}
	if t.Detail != "" {
		lines = append(lines, label{text: t.Detail, style: edgeStyle})
	}
	return lines
}

// labelled leaves room for so many lines of text.
func (t Tile) labelled(width, side float64, room int) *Figure {
	const leading = 13
	top := float64(room * leading)
	t.Width, t.Height, t.Bare = side, side, true
	body := t.Figure()
	f := &Figure{Width: width, Height: top + body.Height}
	f.place(body, point{0, top})
	lines := t.lines(width)
	for i, l := range lines {
		// The text is centred on the axes while it fits.
		text := l.shorten(l.text, width-6)
		f.write(text, l.style, point{min(body.corner.x+side/2, width-3-l.width(text)/2), float64(7 + leading*(room-len(lines)+i))}, middle)
	}
	return f
}
