package plot

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"math"

	"golang.org/x/image/draw"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pixel is a CSS pixel, of which there are 96 to the inch.
const pixel = vg.Inch / 96

// mostPixels bounds the memory that a PNG of a very large figure takes.
const mostPixels = 40e6

// Encode gives the figure as a file with the extension ".svg", ".png" or ".pdf".
func (f *Figure) Encode(ctx context.Context, extension string) ([]byte, error) {
	switch extension {
	case ".svg":
		return f.SVG()
	case ".png":
		return f.PNG(ctx, 2)
	case ".pdf":
		return f.PDF(ctx)
	}
	return nil, fmt.Errorf("a plot cannot be saved as %q; use .svg, .png or .pdf", extension)
}

// PNG paints the figure with scale device pixels to each of its own.
func (f *Figure) PNG(ctx context.Context, scale float64) ([]byte, error) {
	painted, scale, err := f.painted(ctx, scale)
	if err != nil {
		return nil, err
	}
	return encodePNG(ctx, painted, scale)
}

// painted also gives the scale that it used.
func (f *Figure) painted(ctx context.Context, scale float64) (*image.RGBA, float64, error) {
	scale = min(scale, math.Sqrt(mostPixels/(f.Width*f.Height)))
	canvas := vgimg.NewWith(vgimg.UseWH(vg.Length(f.Width)*pixel, vg.Length(f.Height)*pixel), vgimg.UseDPI(max(1, int(96*scale))))
	scale = canvas.DPI() / 96
	// Pictures go straight onto the pixels: the canvas would blur the cells of a heat map, and slowly.
	err := f.paint(ctx, canvas, func(p picture) {
		device := func(x float64) int { return int(math.Round(x * scale)) }
		area := image.Rect(device(p.x), device(p.y), device(p.right()), device(p.bottom()))
		source := image.NewRGBA(p.image.Bounds())
		draw.Draw(source, source.Rect, p.image, image.Point{}, draw.Src)
		scaler := draw.ApproxBiLinear
		if p.pixelated || area.Size() == source.Rect.Size() {
			scaler = draw.NearestNeighbor
		}
		scaler.Scale(canvas.Image(), area, source, source.Rect, draw.Over, nil)
	})
	return canvas.Image().(*image.RGBA), scale, err
}

// enlarged repeats the pixels of a pixelated picture, since many viewers blur what they stretch.
func (p picture) enlarged() *image.Paletted {
	if !p.pixelated {
		return p.image
	}
	size := p.image.Rect.Size()
	across, down := max(1, int(2*p.w)/size.X), max(1, int(2*p.h)/size.Y)
	large := image.NewPaletted(image.Rect(0, 0, across*size.X, down*size.Y), p.image.Palette)
	for i := range large.Pix {
		large.Pix[i] = p.image.Pix[i/large.Stride/down*size.X+i%large.Stride/across]
	}
	return large
}

// PDF gives the figure as one page. Letters are outlines, because the canvas encodes text as Windows-1252,
// which has no τ.
func (f *Figure) PDF(ctx context.Context) ([]byte, error) {
	canvas := vgpdf.New(vg.Length(f.Width)*pixel, vg.Length(f.Height)*pixel)
	err := f.paint(ctx, pdfCanvas{canvas}, func(p picture) {
		// The canvas draws images upside down, and cannot take a palette with translucent colours.
		source := p.enlarged()
		large := image.NewNRGBA(source.Rect)
		draw.Draw(large, large.Rect, source, image.Point{}, draw.Src)
		canvas.Push()
		canvas.Translate(f.onCanvas(point{p.x, p.y}))
		canvas.Scale(1, -1)
		canvas.DrawImage(vg.Rectangle{Max: vg.Point{X: vg.Length(p.w) * pixel, Y: vg.Length(p.h) * pixel}}, large)
		canvas.Pop()
	})
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	_, err = canvas.WriteTo(&out)
	return out.Bytes(), err
}

// pdfCanvas keeps translucent colours from darkening: vgpdf takes the premultiplied channels as they come.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) SetColor(colour color.Color) {
	c.Canvas.SetColor(color.RGBA(color.NRGBAModel.Convert(colour).(color.NRGBA)))
}

func (f *Figure) onCanvas(p point) vg.Point {
	return vg.Point{X: vg.Length(p.x) * pixel, Y: vg.Length(f.Height-p.y) * pixel}
}

func (f *Figure) paint(ctx context.Context, canvas vg.Canvas, paintPicture func(picture)) error {
	for _, m := range f.marks {
		if err := ctx.Err(); err != nil {
			return err
		}
		switch m := m.(type) {
		case shape:
			f.paintShape(canvas, m)
		case label:
			f.paintShape(canvas, shape{m.outline(), pen{colour: m.colour}})
		case picture:
			paintPicture(m)
		case dots:
			canvas.SetColor(m.colour)
			for _, at := range m.at {
				canvas.Fill(f.canvasPath(rounded(box{at.x - m.radius, at.y - m.radius, 2 * m.radius, 2 * m.radius}, m.radius)))
			}
		}
	}
	return nil
}

func (f *Figure) paintShape(canvas vg.Canvas, s shape) {
	if len(s.path) == 0 {
		return
	}
	canvas.SetColor(s.colour)
	if s.width == 0 {
		canvas.Fill(f.canvasPath(s.path))
		return
	}
	var dash []vg.Length
	for _, length := range s.dash {
		dash = append(dash, vg.Length(length)*pixel)
	}
	canvas.SetLineWidth(vg.Length(s.width) * pixel)
	canvas.SetLineDash(dash, 0)
	// The rasteriser's time grows with the square of the strokes that cross one row of pixels.
	const stretch = 32
	for from := 0; from < len(s.path); from += stretch {
		part := s.path[from:min(from+stretch, len(s.path))]
		if part[0].op != 'M' {
			part = append(polyline(s.path[from-1].to), part...)
		}
		canvas.Stroke(f.canvasPath(part))
	}
}

func (f *Figure) canvasPath(p path) vg.Path {
	out := make(vg.Path, 0, len(p))
	for _, s := range p {
		switch s.op {
		case 'M':
			out.Move(f.onCanvas(s.to))
		case 'L':
			out.Line(f.onCanvas(s.to))
		case 'C':
			out.CubeTo(f.onCanvas(s.c1), f.onCanvas(s.c2), f.onCanvas(s.to))
		case 'Z':
			out.Close()
		}
	}
	return out
}
