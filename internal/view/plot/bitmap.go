package plot

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"maps"
	"math"
	"slices"
)

// A Bitmap is a figure painted in at most 256 colours, whose PNG is about a third the size of one in full colour.
type Bitmap struct {
	picture
	scale float64
}

// Bitmap paints the figure with scale device pixels to each of its own.
func (f *Figure) Bitmap(ctx context.Context, scale float64) (Bitmap, error) {
	painted, scale, err := f.painted(ctx, scale)
	if err != nil {
		return Bitmap{}, err
	}
	return Bitmap{picture{box: box{w: f.Width, h: f.Height}, image: paletted(painted)}, scale}, ctx.Err()
}

// PNG gives the bitmap as a file.
func (b Bitmap) PNG(ctx context.Context) ([]byte, error) { return encodePNG(ctx, b.image, b.scale) }

// Figure is the bitmap as part of a larger figure, which then need not paint it again.
func (b Bitmap) Figure() *Figure { return &Figure{Width: b.w, Height: b.h, marks: []mark{b.picture}} }

// encodePNG records the resolution, from which LaTeX and word processors take the size on paper.
func encodePNG(ctx context.Context, img image.Image, scale float64) ([]byte, error) {
	out := stoppable{ctx: ctx}
	if err := png.Encode(&out, img); err != nil {
		return nil, err
	}
	const headerBytes, metre = 33, 1
	perMetre := binary.BigEndian.AppendUint32(nil, uint32(math.Round(96*scale/0.0254)))
	chunk := slices.Concat([]byte("pHYs"), perMetre, perMetre, []byte{metre})
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk))
	return bytes.Join([][]byte{out.data[:headerBytes], {0, 0, 0, 9}, chunk, out.data[headerBytes:]}, nil), nil
}

// stoppable collects what is written until its context ends.
type stoppable struct {
	ctx  context.Context
	data []byte
}

func (s *stoppable) Write(p []byte) (int, error) {
	s.data = append(s.data, p...)
	return len(p), s.ctx.Err()
}

// runs visits each run of pixels of one colour, as 0xRRGGBB, in an opaque image.
func runs(img *image.RGBA, visit func(colour uint32, from, to int)) {
	at := func(i int) uint32 { return binary.BigEndian.Uint32(img.Pix[4*i:]) >> 8 }
	for from, to, n := 0, 0, len(img.Pix)/4; from < n; from = to {
		colour := at(from)
		for to < n && at(to) == colour {
			to++
		}
		visit(colour, from, to)
	}
}

func paletted(img *image.RGBA) *image.Paletted {
	pixels, inAreas := map[uint32]int{}, map[uint32]int{}
	runs(img, func(colour uint32, from, to int) {
		if pixels[colour] += to - from; to-from >= 8 {
			inAreas[colour] += to - from
		}
	})
	chosen := paletteOf(pixels, inAreas)
	out := image.NewPaletted(img.Rect, nil)
	for _, colour := range chosen {
		out.Palette = append(out.Palette, color.RGBA(rgb(colour)))
	}
	index := make(map[uint32]uint8, len(pixels))
	for colour := range pixels {
		index[colour] = uint8(slices.Index(chosen, slices.MinFunc(chosen, func(a, b uint32) int { return difference(a, colour) - difference(b, colour) })))
	}
	runs(img, func(colour uint32, from, to int) {
		for i, k := from, index[colour]; i < to; i++ {
			out.Pix[i] = k
		}
	})
	return out
}

// paletteOf keeps the colours that fill areas as they are, since those carry values. Of the rest, which smooth edges, it
// takes the commonest that differ by more than a tolerance, and raises that until they are few enough.
func paletteOf(pixels, inAreas map[uint32]int) []uint32 {
	const mostColours, mostExact = 256, 128
	commonest := func(counts map[uint32]int) []uint32 {
		return slices.SortedFunc(maps.Keys(counts), func(a, b uint32) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	}
	all, exact := commonest(pixels), commonest(inAreas)
	for tolerance := 8; ; tolerance += tolerance / 3 {
		chosen := slices.Clone(exact[:min(len(exact), mostExact)])
		for i := 0; i < len(all) && len(chosen) <= mostColours; i++ {
			if !slices.ContainsFunc(chosen, func(c uint32) bool { return difference(c, all[i]) <= tolerance*tolerance }) {
				chosen = append(chosen, all[i])
			}
		}
		if len(chosen) <= mostColours {
			return chosen
		}
	}
}

// difference is the squared distance between two colours.
func difference(a, b uint32) int {
	red, green, blue := int(a>>16)-int(b>>16), int(a>>8&255)-int(b>>8&255), int(a&255)-int(b&255)
	return red*red + green*green + blue*blue
}
