package plot

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/data/table"
)

// Heatmap colours the cells of a matrix.
type Heatmap struct {
	Title, Note   string
	Rows, Columns []string
	At            func(row, column int) float64
	// room, unless it is 0, is the width that the figure should fit in.
	room float64
}

func (h Heatmap) within(_ context.Context, width float64) (*Figure, error) {
	h.room = width
	return h.Figure(), nil
}

// side is the most room that the cells take in either direction.
func (h Heatmap) side(rowNames []string) float64 {
	const barAndMargins = 90
	if h.room == 0 {
		return heatmapSide
	}
	return narrowedSide(heatmapSide, h.room, smallStyle.widest(rowNames)+barAndMargins)
}

const (
	heatmapSide = 620
	largestCell = 46
)

// mostCells bounds the rows and the columns that are drawn. More would be finer than a PNG's pixels.
const mostCells = 2 * heatmapSide

// Picked is the map of some rows and columns, in the order given.
func (h Heatmap) Picked(rows, columns []int) Heatmap {
	at := func(i, j int) float64 { return h.At(rows[i], columns[j]) }
	return Heatmap{h.Title, h.Note, table.Gather(h.Rows, rows), table.Gather(h.Columns, columns), at, h.room}
}

// spaced picks at most mostCells of count places, evenly.
func spaced(count int) (places []int) {
	for i := 0; i < count; i += (count + mostCells - 1) / mostCells {
		places = append(places, i)
	}
	return places
}

// Figure draws the heat map. Values within [-1, 1] share one scale, so that maps of dependence can be compared.
func (h Heatmap) Figure() *Figure {
	rows, columns := len(h.Rows), len(h.Columns)
	if max(rows, columns) > mostCells {
		h = h.Picked(spaced(rows), spaced(columns))
		h.Note += fmt.Sprintf(" Drawn are %s of %s and %s of %s, evenly spaced.", Grouped(len(h.Rows)), Count(rows, "row"), Grouped(len(h.Columns)), Count(columns, "column"))
		return h.Figure()
	}
	scale, colours, undefined := h.scale()
	rowNames, columnNames := smallStyle.shortenAll(h.Rows, 170), smallStyle.shortenAll(h.Columns, 170)
	cell := min(largestCell, h.side(rowNames)/float64(max(rows, columns)))
	// The cells of a long thin matrix stretch, so that its short side stays legible.
	cellW, cellH := stretched(cell, columns, rows), stretched(cell, rows, columns)
	area := box{math.Ceil(smallStyle.widest(rowNames)) + 6, 6, cellW * float64(columns), cellH * float64(rows)}
	f := &Figure{Width: math.Ceil(area.right()), corner: point{area.x, area.y}}

	const shades = 101
	img := image.NewPaletted(image.Rect(0, 0, columns, rows), append(colours.steps(shades), rule))
	for i := range rows {
		for j := range columns {
			img.Pix[i*columns+j] = shades
			if x := h.At(i, j); finite(x) {
				img.Pix[i*columns+j] = uint8(math.Round(scale.Share(x) * (shades - 1)))
			}
		}
	}
	f.marks = append(f.marks, picture{area, img, true})
	if min(cellW, cellH) >= 12 {
		f.cellBorders(area, rows, columns)
		h.writeValues(f, area, img, scale.Max == 1)
	}

	rowStride, columnStride := labelStride(cellH), labelStride(cellW)
	for i := 0; i < rows; i += rowStride {
		f.write(rowNames[i], smallStyle, point{area.x - 6, area.y + (float64(i)+0.5)*cellH}, end)
	}
	widest := smallStyle.widest(columnNames)
	upright := widest > cellW-6
	for j := 0; j < columns; j += columnStride {
		if x := area.x + (float64(j)+0.5)*cellW; upright {
			f.writeUpright(columnNames[j], smallStyle, point{x, area.bottom() + 7}, end)
		} else {
			f.write(columnNames[j], smallStyle, point{x, area.bottom() + 12}, middle)
		}
	}
	f.Height = area.bottom() + 20
	if upright {
		f.Height, f.Width = area.bottom()+8+widest, f.Width+4
	}
	bar := box{y: area.y, h: min(max(area.h, 60), 260)}
	f.colourBar(bar, strip(colours.steps(shades)), ruler{length: bar.h}.up(scale))
	f.Height = math.Ceil(max(f.Height, bar.bottom()+6))

	f.Text = fmt.Sprintf("Heat map: %s\n  %s (%s) by %s", Printable(h.Title), Count(rows, "row"), Listed(h.Rows), Count(columns, "column"))
	notes := []string{h.Note}
	if stride := max(rowStride, columnStride); stride > 1 {
		notes = append(notes, fmt.Sprintf("One name in %d is shown.", stride))
	}
	if undefined {
		notes = append(notes, "Grey cells have no finite value.")
	}
	f = titled{f, h.Title, JoinNotes(notes...)}.figure(h.room)
	f.source = h
	return f
}

func stretched(square float64, count, others int) float64 {
	if count < others {
		return max(square, min(largestCell, 200/float64(count)))
	}
	return square
}

// labelStride is how many cells lie between names that are shown.
func labelStride(cell float64) int {
	if cell >= smallStyle.size+1 {
		return 1
	}
	return int(roundStep(smallStyle.size+3, 1/cell))
}

func (h Heatmap) scale() (scale Axis, colours ramp, undefined bool) {
	lo, hi := math.Inf(1), math.Inf(-1)
	for i := range h.Rows {
		for j := range h.Columns {
			if x := h.At(i, j); finite(x) {
				lo, hi = min(lo, x), max(hi, x)
			} else {
				undefined = true
			}
		}
	}
	size := max(-lo, hi)
	switch {
	case lo > hi, size <= 1 && (size > 0.2 || slices.Equal(h.Rows, h.Columns) && size > 0.01):
		return Axis{Min: -1, Max: 1}, diverging, undefined
	case lo < 0 && hi > 0:
		return Axis{Min: -size, Max: size}, diverging, undefined
	}
	return Axis{}.fitted([]float64{lo, hi}), sequential, undefined
}

// cellBorders draws white lines between cells.
func (f *Figure) cellBorders(area box, rows, columns int) {
	var lines path
	for i := 1; i < rows; i++ {
		y := area.y + area.h*float64(i)/float64(rows)
		lines = append(lines, polyline(point{area.x, y}, point{area.right(), y})...)
	}
	for j := 1; j < columns; j++ {
		x := area.x + area.w*float64(j)/float64(columns)
		lines = append(lines, polyline(point{x, area.y}, point{x, area.bottom()})...)
	}
	f.stroke(lines, paper, 1)
}

// writeValues puts each value in its cell, if all of them fit.
func (h Heatmap) writeValues(f *Figure, area box, cells *image.Paletted, unitScale bool) {
	var texts []string
	for i := range h.Rows {
		for j := range h.Columns {
			switch x := h.At(i, j); {
			case !finite(x):
				texts = append(texts, "")
			case unitScale:
				texts = append(texts, Fixed(x, 2))
			default:
				texts = append(texts, Short(x, 3))
			}
		}
	}
	columns := len(h.Columns)
	cellW, cellH := area.w/float64(columns), area.h/float64(len(h.Rows))
	s := style{size: 11}
	if s.widest(texts) > cellW-8 {
		s.size = 9.5
	}
	if s.widest(texts) > cellW-3 {
		return
	}
	for k, text := range texts {
		s.colour = inkOn(cells.Palette[cells.Pix[k]].(color.NRGBA))
		f.write(text, s, point{area.x + (float64(k%columns)+0.5)*cellW, area.y + (float64(k/columns)+0.5)*cellH}, middle)
	}
}
