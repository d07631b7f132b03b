package plot

import (
	"context"
	"image"
	"image/color"
	"math"
	"slices"
)

// Contour shades a function of two variables in bands between its levels.
type Contour struct {
	X, Y Axis
	// Values[i][j] is the function at the centre of row i from the bottom and column j of an even grid.
	Values [][]float64
	// Levels rise.
	Levels []float64
	// Points are the x and y of dots to draw on top.
	Points [2][]float64
	// Width and Height are those of the area inside the axes.
	Width, Height float64
	// Bare leaves out the colour bar, for a panel whose neighbour has one.
	Bare bool
	// Family, if any, gives the shades its colour.
	Family string
	// Fixed keeps the size among other panels.
	Fixed bool
}

func (c Contour) within(_ context.Context, width float64) (*Figure, error) {
	const labels = 105
	if side := narrowedSide(c.Width, width, labels); !c.Fixed {
		c.Width, c.Height = side, max(math.Round(c.Height*side/c.Width), leastSide)
	}
	return c.Figure(), nil
}

// Figure draws the contours, with no title or margin.
func (c Contour) Figure() *Figure {
	f, fr := framed(c.X, c.Y, c.Width, c.Height, 0, false)
	f.source = c
	tones := sequential
	if c.Family != "" {
		tones = shades(familyColour(c.Family))
	}
	colours := tones[:6].steps(len(c.Levels) + 1)
	if c.Points[0] != nil { // paler, so that the dots stand out
		colours = tones[:4].steps(len(colours))
	}
	colours[0] = paper
	f.marks = append(f.marks, picture{box: fr.box, image: c.bands(colours)})
	for _, level := range c.Levels {
		f.stroke(isoline(c.Values, level).mapped(func(p point) point {
			return point{fr.x + fr.w*p.x, fr.bottom() - fr.h*p.y}
		}), translucent(tones.at(1), 0.55), 0.7)
	}
	if xs := c.Points[0]; xs != nil {
		f.marks = append(f.marks, scatter(fr, xs, c.Points[1], ink, min(fr.w, fr.h) < 300))
	}
	f.stroke(rectangle(fr.box), rule, 1)
	var ticks []tick
	for i, level := range c.Levels {
		if i%int(math.Ceil(13*float64(len(colours))/fr.h)) == 0 {
			ticks = append(ticks, tick{share: float64(i+1) / float64(len(colours)), text: Level(level)})
		}
	}
	if c.Bare {
		f.Width, f.Height = f.Width+8, f.Height+8
	} else {
		f.colourBar(fr.box, strip(colours), ticks)
	}
	return f
}

// Undrawn counts the points that are not within the axes.
func (c Contour) Undrawn() (count int) {
	for i, x := range c.Points[0] {
		if !(frame{across: c.X, up: c.Y}).contains(x, c.Points[1][i]) {
			count++
		}
	}
	return count
}

// strip stacks colours from the bottom up.
func strip(colours color.Palette) picture {
	img := image.NewPaletted(image.Rect(0, 0, 1, len(colours)), colours)
	for i := range img.Pix {
		img.Pix[i] = uint8(len(colours) - 1 - i)
	}
	return picture{image: img, pixelated: true}
}

// bands colours each pixel by the bilinear interpolant of the grid.
func (c Contour) bands(colours color.Palette) *image.Paletted {
	size := int(min(2*max(c.Width, c.Height), 1200))
	// between finds the grid interval of a pixel, and the pixel's place in it.
	between := func(pixel, n int) (int, float64) {
		t := min(max((float64(pixel)+0.5)/float64(size)*float64(n)-0.5, 0), float64(n-1))
		i := min(int(t), n-2)
		return i, t - float64(i)
	}
	img := image.NewPaletted(image.Rect(0, 0, size, size), colours)
	for y := range size {
		i, s := between(size-1-y, len(c.Values))
		below, above := c.Values[i], c.Values[i+1]
		for x := range size {
			j, t := between(x, len(below))
			band, _ := slices.BinarySearch(c.Levels, (1-s)*((1-t)*below[j]+t*below[j+1])+s*((1-t)*above[j]+t*above[j+1]))
			img.Pix[y*size+x] = uint8(band)
		}
	}
	return img
}

// isoline traces a level through the unit square by marching squares, as one segment for each crossing.
func isoline(values [][]float64, level float64) path {
	var p path
	rows, columns := len(values), len(values[0])
	for i := range rows - 1 {
		for j := range columns - 1 {
			corners := [5][2]int{{i, j}, {i, j + 1}, {i + 1, j + 1}, {i + 1, j}, {i, j}}
			var crossings []point
			for k, from := range corners[:4] {
				to := corners[k+1]
				a, b := values[from[0]][from[1]], values[to[0]][to[1]]
				if t := (level - a) / (b - a); (a > level) != (b > level) && finite(t) {
					crossings = append(crossings, point{
						(float64(from[1]) + t*float64(to[1]-from[1]) + 0.5) / float64(columns),
						(float64(from[0]) + t*float64(to[0]-from[0]) + 0.5) / float64(rows),
					})
				}
			}
			// At a saddle the cell's centre decides which pair of opposite corners is joined.
			centre := (values[i][j] + values[i][j+1] + values[i+1][j] + values[i+1][j+1]) / 4
			if len(crossings) == 4 && (centre > level) != (values[i][j] > level) {
				crossings = append(crossings[1:], crossings[0])
			}
			for k := 1; k < len(crossings); k += 2 {
				p = append(p, polyline(crossings[k-1], crossings[k])...)
			}
		}
	}
	return p
}
