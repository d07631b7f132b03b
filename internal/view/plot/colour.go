package plot

import (
	"hash/crc32"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strings"
)

// Figures are opaque white cards, so they read the same on a light page and a dark one.
var (
	paper = rgb(0xffffff)
	ink   = rgb(0x1f2933)
	muted = rgb(0x5b6672)
	rule  = rgb(0xb4bcc6)
	faint = rgb(0xe9edf1)
)

// Colours is how many series can be told apart by colour alone.
const Colours = 8

// Black is the number of that colour, which no family has.
const Black = 6

// palette is Okabe and Ito's, which stays distinct under the common colour deficiencies. Yellow, which is
// weak on white, gives way to grey.
var palette = [Colours]color.NRGBA{
	rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9), rgb(0x222222), rgb(0x8a8a8a),
}

func hue(i int) color.NRGBA { return palette[i%len(palette)] }

// A ramp runs through its colours at even steps as t goes from 0 to 1.
type ramp []color.NRGBA

var (
	// sequential darkens steadily, so it also reads in grey.
	sequential = ramp{rgb(0xf3f9fc), rgb(0xc9e4f1), rgb(0x8cc4e2), rgb(0x4a9ccd), rgb(0x1c6fb1), rgb(0x16458a), rgb(0x131f55)}
	// diverging sets orange against blue, never red against green.
	diverging = ramp{rgb(0x8c3500), rgb(0xd9731f), rgb(0xf6c290), rgb(0xf8f8f6), rgb(0x9fcbe6), rgb(0x2f86c0), rgb(0x123c7c)}
)

func (r ramp) at(t float64) color.NRGBA {
	t = min(max(t, 0), 1) * float64(len(r)-1)
	i := min(int(t), len(r)-2)
	return mix(r[i], r[i+1], t-float64(i))
}

func (r ramp) steps(n int) color.Palette {
	p := make(color.Palette, n)
	for i := range p {
		p[i] = r.at(float64(i) / float64(max(n-1, 1)))
	}
	return p
}

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

func mix(a, b color.NRGBA, t float64) color.NRGBA {
	part := func(x, y uint8) uint8 { return uint8(math.Round(float64(x)*(1-t) + float64(y)*t)) }
	return color.NRGBA{part(a.R, b.R), part(a.G, b.G), part(a.B, b.B), 255}
}

func translucent(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

// inkOn is the text colour that stands out from a background.
func inkOn(c color.NRGBA) color.NRGBA {
	if 0.299*float64(c.R)+0.587*float64(c.G)+0.114*float64(c.B) < 135 {
		return paper
	}
	return ink
}

// familyColours are the same in every figure. The commonest families have the palette's, and the rest differ from
// them and from each other in hue or lightness.
var familyColours = map[string]uint32{
	"gaussian": 0x0072b2, "t": 0x56b4e9, "clayton": 0xd55e00, "gumbel": 0x009e73, "frank": 0xcc79a7, "joe": 0xe69f00,
	"independence": 0x8a8a8a, "comonotone": 0x3d4a5c, "tll": 0x8c5a2b,
	"bb1": 0x882255, "bb6": 0x999933, "bb7": 0x5b3fb5, "bb8": 0x1b6b3a, "bb10": 0xe0457b,
	"tawn": 0xaa33bb, "galambos": 0x6fbf3f, "husler_reiss": 0x0b6e75, "archimax": 0x5c6b1f,
	"amh": 0xb3202c, "fgm": 0x9d8df1, "plackett": 0x22c1c3, "outer_power": 0xf08a6c,
	"nelsen12": 0x1d2f8f, "nelsen14": 0xc9b400, "nelsen19": 0x5e2a12, "nelsen20": 0x5a1a6b,
	"elliptical": 0x4f6df5, "diagonal_band": 0xb39b74,
}

// familyColour takes the colour of a family that is not built in from its name, so that it too is always the same.
func familyColour(name string) color.NRGBA {
	if hex, ok := familyColours[name]; ok {
		return rgb(hex)
	}
	// Hues are tried a golden angle apart, until one is unlike those of the commonest families.
	for degrees := crc32.ChecksumIEEE([]byte(name)) % 360; ; degrees += 137 {
		sin, cos := math.Sincos(float64(degrees) * math.Pi / 180)
		red, green, blue := color.YCbCrToRGB(105, uint8(128+55*cos), uint8(128+55*sin))
		c := color.NRGBA{red, green, blue, 255}
		if !slices.ContainsFunc(palette[:], func(common color.NRGBA) bool { return difference(hexOf(c), hexOf(common)) < 60*60 }) {
			return c
		}
	}
}

func hexOf(c color.NRGBA) uint32 { return uint32(c.R)<<16 | uint32(c.G)<<8 | uint32(c.B) }

// familyLabel matches "gumbel", "Gumbel 180°" and "gumbel(theta = 2)".
var familyLabel = regexp.MustCompile(`^(\w+)( \d+°|\(.*\))?$`)

// familyNamed gives the built-in family that a label names, if any.
func familyNamed(label string) string {
	if match := familyLabel.FindStringSubmatch(strings.ToLower(Clipped(label))); match != nil && familyColours[match[1]] != 0 {
		return match[1]
	}
	return ""
}

// shades run from nearly white to a darker form of a colour, as sequential does for blue.
func shades(c color.NRGBA) ramp {
	black := rgb(0)
	return ramp{mix(c, paper, 0.95), mix(c, paper, 0.78), mix(c, paper, 0.55), mix(c, paper, 0.28), c, mix(c, black, 0.3), mix(c, black, 0.6)}
}
