package plot

import "math"

// A Tile is a small contour plot under two lines of text.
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
		tiles := make([]*Figure, len(s.Tiles))
		for k, t := range s.Tiles {
			tiles[k] = t.labelled(pitch, pitch-labels)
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

func (t Tile) labelled(width, side float64) *Figure {
	const leading = 13
	top := 2*leading - 2.0
	t.Width, t.Height, t.Bare = side, side, true
	body := t.Figure()
	f := &Figure{Width: width, Height: top + body.Height}
	f.place(body, point{0, top})
	// The text is centred on the axes while it fits.
	y := 7.0
	if t.Detail == "" {
		y += leading
	}
	for i, line := range []string{t.Heading, t.Detail} {
		s := style{edgeStyle.size, i == 0, ink}
		line = s.shorten(line, width-6)
		f.write(line, s, point{min(body.corner.x+side/2, width-3-s.width(line)/2), y + leading*float64(i)}, middle)
	}
	return f
}
