package plot

// A frame is the plotting area of a chart, with its two fitted axes.
type frame struct {
	box
	across, up Axis
}

func (fr frame) at(x, y float64) point {
	return point{fr.x + fr.w*fr.across.Share(x), fr.bottom() - fr.h*fr.up.Share(y)}
}

func (fr frame) contains(x, y float64) bool { return fr.across.contains(x) && fr.up.contains(y) }

func (fr frame) logByRequest() bool { return fr.across.hides(0) || fr.up.hides(0) }

// outside counts the points that have a place on the axes, but beyond their ends.
func (fr frame) outside(xs, ys []float64) (count int) {
	for i, y := range ys {
		if fr.across.shows(xs[i]) && fr.up.shows(y) && !fr.contains(xs[i], y) {
			count++
		}
	}
	return count
}

// clamped is at, for an area that must not leave the frame.
func (fr frame) clamped(x, y float64) point {
	p := fr.at(max(x, fr.across.Min), max(y, fr.up.Min)) // a logarithm needs a positive number
	return point{min(max(p.x, fr.x), fr.right()), min(max(p.y, fr.y), fr.bottom())}
}

// clip cuts the line from p to q to the box, and reports whether any of it is left. As in Liang and Barsky's method,
// each side of the box bounds t in p + t(q − p).
func (b box) clip(p, q point) (from, to point, visible bool) {
	const slack = 0.01 // a line along an edge stays
	enter, leave := 0.0, 1.0
	for _, side := range [][2]float64{{p.x - b.x, q.x - b.x}, {b.right() - p.x, b.right() - q.x}, {p.y - b.y, q.y - b.y}, {b.bottom() - p.y, b.bottom() - q.y}} {
		switch first, second := side[0]+slack, side[1]+slack; {
		case first < 0 && second < 0, !finite(first - second):
			return p, q, false
		case first < 0:
			enter = max(enter, first/(first-second))
		case second < 0:
			leave = min(leave, first/(first-second))
		}
	}
	from, to = p, q
	if enter > 0 {
		from = point{p.x + enter*(q.x-p.x), p.y + enter*(q.y-p.y)}
	}
	if leave < 1 {
		to = point{p.x + leave*(q.x-p.x), p.y + leave*(q.y-p.y)}
	}
	return from, to, enter <= leave
}

func (f *Figure) ticksBelow(area box, ticks []tick) {
	for _, t := range ticks {
		x := area.x + area.w*t.share
		f.stroke(polyline(point{x, area.bottom()}, point{x, area.bottom() + 3}), rule, 1)
		if t.upright {
			f.writeUpright(t.text, tickStyle, point{x + t.nudge, area.bottom() + 6}, end)
		} else {
			f.write(t.text, tickStyle, point{x + t.nudge, area.bottom() + 11}, middle)
		}
	}
}

func (f *Figure) ticksLeft(area box, ticks []tick) {
	for _, t := range ticks {
		y := area.bottom() - area.h*t.share
		f.stroke(polyline(point{area.x - 3, y}, point{area.x, y}), rule, 1)
		f.write(t.text, tickStyle, point{area.x - 6, y - t.nudge}, end)
	}
}

// framed starts a figure with fitted axes around an area of the given size, leaving top pixels free above it.
func framed(across, up Axis, w, h, top float64, grid bool) (*Figure, frame) {
	const leading = 14
	xTicks, yTicks := ruler{length: w}.across(across), ruler{length: h}.up(up)
	xCaption, yCaption := across.caption(w), up.caption(h)
	below, overhang := tickRoom(xTicks)
	left := max(tickWidth(yTicks)+up.room+6, overhang)
	if yCaption != nil {
		left += leading*float64(len(yCaption)) + 6
	}
	fr := frame{box{max(left, 24), top + 6, w, h}, across, up}
	f := &Figure{Width: fr.right() + max(overhang, 5), Height: fr.bottom() + below, corner: point{fr.x, fr.y}}
	if grid {
		for _, t := range xTicks {
			f.stroke(polyline(point{fr.x + w*t.share, fr.y}, point{fr.x + w*t.share, fr.bottom()}), faint, 1)
		}
		for _, t := range yTicks {
			f.stroke(polyline(point{fr.x, fr.bottom() - h*t.share}, point{fr.right(), fr.bottom() - h*t.share}), faint, 1)
		}
	}
	f.ticksBelow(fr.box, xTicks)
	f.ticksLeft(fr.box, yTicks)
	for i, line := range yCaption {
		f.writeUpright(line, nameStyle, point{7 + leading*float64(i), fr.centre().y}, middle)
	}
	for _, line := range xCaption {
		f.write(line, nameStyle, point{fr.centre().x, f.Height + 8}, middle)
		f.Height += leading + 1
	}
	return f, fr
}

// colourBar draws a scale of colours to the right of the figure, level with area, and widens the figure.
func (f *Figure) colourBar(area box, colours picture, ticks []tick) {
	colours.box = box{f.Width + 10, area.y, 12, area.h}
	f.marks = append(f.marks, colours)
	f.stroke(rectangle(colours.box), rule, 0.5)
	for _, t := range ticks {
		f.write(t.text, tickStyle, point{colours.right() + 5, area.bottom() - area.h*t.share}, start)
	}
	f.Width = colours.right() + 5 + tickWidth(ticks)
}
