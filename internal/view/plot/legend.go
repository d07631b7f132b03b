package plot

import (
	"cmp"
	"image/color"
	"math"
	"slices"
)

func (s Series) colour() color.NRGBA {
	if s.Family != "" {
		return familyColour(s.Family)
	}
	return hue(s.Colour)
}

var dashes = [...][]float64{nil, {7, 3}, {2, 2}}

// coloured gives each series that belongs to a family, or is named after one, that family's colour. Further lines of
// a family differ by their dashes, and the other series give up the colours that are then taken.
func coloured(series []Series) []Series {
	series = slices.Clone(series)
	uses, taken := map[string]int{}, map[color.NRGBA]bool{}
	for i := range series {
		s := &series[i]
		s.Family = cmp.Or(s.Family, familyNamed(s.Name))
		if earlier := uses[s.Family]; earlier > 0 && s.Kind != Line || earlier == len(dashes) {
			s.Family = ""
		} else if s.Family != "" {
			s.Colour, uses[s.Family], taken[s.colour()] = earlier*Colours, earlier+1, true
		}
	}
	for i, s := range series {
		if s.Family == "" && taken[s.colour()] {
			series[i].Colour = freeColour(series, s.Colour)
		}
	}
	return series
}

// freeColour numbers a colour and dashes that none of the series has, if there is one.
func freeColour(series []Series, otherwise int) int {
	for i := range MostSeries {
		if !slices.ContainsFunc(series, func(s Series) bool { return s.colour() == hue(i) && (s.Family != "" || s.Colour == i) }) {
			return i
		}
	}
	return otherwise
}

// legend sets the named series in rows of the given width. It goes above the axes, where it hides no data.
func legend(series []Series, width float64) *Figure {
	const swatch, rowHeight = 18, 17
	f := &Figure{}
	at := point{0, rowHeight / 2.0}
	for _, s := range series {
		if s.Name == "" {
			continue
		}
		if s.Family != "" {
			s.Name = WithMinusSigns(s.Name)
		}
		name := smallStyle.shorten(s.Name, min(width-swatch-5, 240))
		length := swatch + 5 + smallStyle.width(name)
		if at.x > 0 && at.x+length > width {
			at = point{0, at.y + rowHeight}
		}
		switch s.Kind {
		case Line, Guide, Hairline:
			f.marks = append(f.marks, shape{polyline(at, at.plus(point{swatch, 0})), s.pen()})
		case Points:
			f.marks = append(f.marks, dots{[]point{at.plus(point{swatch - 5, 0})}, 3.5, s.colour()})
		case Observations:
			f.marks = append(f.marks, dots{[]point{at.plus(point{swatch - 5, 0})}, 3, ink})
		case Band, Whiskers:
			f.fill(rectangle(box{at.x, at.y - 5, swatch, 10}), s.tint())
		case Bars:
			f.fill(rectangle(box{at.x, at.y - 5, swatch, 10}), s.colour())
		}
		f.write(name, smallStyle, at.plus(point{swatch + 5, 0}), start)
		f.Width, f.Height = max(f.Width, at.x+length), math.Ceil(at.y+rowHeight/2.0)
		at.x += length + 14
	}
	return f
}

// A keyed source has series, whose legend may stand outside it.
type keyed interface {
	series() []Series
	// sharing takes the series in their final colours, and leaves out the legend.
	sharing(series []Series) source
}

// commonKey gives each name in the panels one colour. It is nil if no name recurs, or if there are too many to tell apart.
func commonKey(panels []*Figure) (key []Series) {
	recurs := false
	for _, panel := range panels {
		k, ok := panel.source.(keyed)
		if !ok {
			continue
		}
		earlier := len(key)
		for _, s := range k.series() {
			switch i := indexOfName(key, s.Name); {
			case s.Name == "":
			case i >= earlier: // the name alone would not tell the two apart
				return nil
			case i >= 0:
				recurs = true
			default:
				if slices.ContainsFunc(key, func(other Series) bool { return other.Colour == s.Colour }) {
					s.Colour = freeColour(key, s.Colour)
				}
				key = append(key, Series{Name: s.Name, Kind: s.Kind, Colour: s.Colour, Family: s.Family})
			}
		}
	}
	if !recurs || len(key) > Colours && slices.ContainsFunc(key, func(s Series) bool { return s.Kind != Line }) || len(key) > MostSeries {
		return nil
	}
	return coloured(key)
}

func indexOfName(series []Series, name string) int {
	return slices.IndexFunc(series, func(s Series) bool { return s.Name == name })
}

// recoloured gives series the colours of a key. One with no name follows the named one whose colour it had, and
// otherwise takes a colour that the key does not explain.
func recoloured(series, key []Series) []Series {
	out := slices.Clone(series)
	for i, s := range series {
		if j := slices.IndexFunc(series, func(named Series) bool { return named.Name != "" && named.Colour == s.Colour }); s.Name == "" && j >= 0 {
			s = series[j]
		}
		if k := indexOfName(key, s.Name); k >= 0 {
			out[i].Colour, out[i].Family = key[k].Colour, key[k].Family
		} else {
			out[i].Colour = freeColour(key, s.Colour)
		}
	}
	return out
}
