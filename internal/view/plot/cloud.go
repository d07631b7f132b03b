package plot

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// A large scatter plot becomes a binned kernel density estimate f: counts on a grid, smoothed by a Gaussian kernel. An
// axis suggests the bandwidth IQR·n^(−1/4)/2, and at least 0.6 cells. The shade is linear in log(1 + 2f/mean f).

// mostDots is the size of the largest cloud that is drawn point by point.
const mostDots = 10_000

const densityNote = "Darker is denser, on a logarithmic scale; lone points are dots."

// scatter draws a dot for each point, smaller and fainter as they crowd. Painted, they make one image, which
// keeps a file small.
func scatter(fr frame, xs, ys []float64, colour color.NRGBA, painted bool) mark {
	room := math.Sqrt(fr.w * fr.h / float64(max(len(xs), 1)))
	d := dots{radius: min(max(0.55+0.11*room, 0.7), 3), colour: translucent(colour, min(0.3+0.035*room, 0.85))}
	for i, x := range xs {
		if fr.contains(x, ys[i]) {
			d.at = append(d.at, fr.at(x, ys[i]))
		}
	}
	if painted {
		return d.picture(fr.box)
	}
	return d
}

// picture paints the dots at twice the figure's resolution, in a few levels of opacity that compress well.
func (d dots) picture(area box) picture {
	const scale, levels = 2, 12
	w, h := int(scale*area.w), int(scale*area.h)
	opacity := make([]float32, w*h)
	r := scale * d.radius
	for _, at := range d.at {
		cx, cy := scale*(at.x-area.x), scale*(at.y-area.y)
		for y := max(0, int(cy-r-0.5)); y < min(h, int(cy+r+1.5)); y++ {
			for x := max(0, int(cx-r-0.5)); x < min(w, int(cx+r+1.5)); x++ {
				dx, dy := float64(x)+0.5-cx, float64(y)+0.5-cy
				if cover := r + 0.5 - math.Sqrt(dx*dx+dy*dy); cover > 0 {
					opacity[y*w+x] += (1 - opacity[y*w+x]) * float32(min(cover, 1)*float64(d.colour.A)/255)
				}
			}
		}
	}
	colours := make(color.Palette, levels+1)
	for i := range colours {
		colours[i] = translucent(d.colour, float64(i)/levels)
	}
	img := image.NewPaletted(image.Rect(0, 0, w, h), colours)
	for i, o := range opacity {
		img.Pix[i] = uint8(o*levels + 0.5)
	}
	return picture{box: area, image: img}
}

// bins holds the cell of each value along one axis, so that a column is binned once for all its panels.
type bins struct {
	cell   []int16 // -1 for a value that is not on the axis
	counts []float64
	hidden int // the number of such values
}

func binned(values []float64, a Axis, length float64) bins {
	n := int(min(length, 320))
	b := bins{cell: make([]int16, len(values)), counts: make([]float64, n)}
	shareOf := a.shares()
	for i, x := range values {
		share := shareOf(x)
		if !(math.Abs(share-0.5) <= 0.5+rounding) {
			b.cell[i] = -1
			b.hidden++
			continue
		}
		cell := min(max(int(share*float64(n)), 0), n-1)
		b.cell[i] = int16(cell)
		b.counts[cell]++
	}
	return b
}

// bandwidth is the smoothing, in cells, that calms the noise of counting without hiding the cloud's shape.
func (b bins) bandwidth() float64 {
	var total, below, quartiles float64
	for _, count := range b.counts {
		total += count
	}
	for _, count := range b.counts {
		if below += count; below >= total/4 && below-count <= 3*total/4 {
			quartiles++
		}
	}
	return max(0.6, 0.5*quartiles*math.Pow(max(total, 1), -0.25))
}

// density shades a cloud by its smoothed counts. Points in nearly empty regions stay dots, since the extremes
// are what a reader looks for.
func density(area box, xs, ys bins) []mark {
	w, h := len(xs.counts), len(ys.counts)
	counts := make([]float64, w*h)
	var total float64
	for i, x := range xs.cell {
		if y := ys.cell[i]; x >= 0 && y >= 0 {
			counts[(h-1-int(y))*w+int(x)]++
			total++
		}
	}
	// One bandwidth serves both directions, since two would draw streaks that are not in the data.
	narrow, wide := min(xs.bandwidth(), ys.bandwidth()), max(xs.bandwidth(), ys.bandwidth())
	sigma := min(math.Sqrt(narrow*wide), 2*narrow)
	smooth := Smooth(counts, w, sigma)
	mean := max(total, 1) / float64(w*h)
	// Copula samples nearly always share the floor of 12, so their panels can be compared.
	top := math.Log1p(2 * max(12, 2*typicalDensity(smooth, total)/mean))
	single := 1 / (2 * math.Pi * sigma * sigma) // what one point adds to its own cell
	// Shading starts above what two points give, so that lone ones have no halo.
	sparse := max(min(0.025, mean/8), 2.2*single)

	const levels = 40
	colours := append(color.Palette{paper}, sequential.steps(levels)...)
	img := image.NewPaletted(image.Rect(0, 0, w, h), colours)
	lone := dots{radius: 0.8, colour: sequential.at(0.5)}
	for i, value := range smooth {
		if value >= sparse {
			img.Pix[i] = uint8(min(levels, 3+math.Log1p(2*value/mean)/top*(levels-2)))
		}
		if counts[i] > 0 && value < sparse+single {
			lone.at = append(lone.at, point{area.x + area.w*(float64(i%w)+0.5)/float64(w), area.y + area.h*(float64(i/w)+0.5)/float64(h)})
		}
	}
	return []mark{picture{box: area, image: img}, lone}
}

// typicalDensity is the count per cell above which half of all points lie.
func typicalDensity(cells []float64, total float64) float64 {
	var sum float64
	for _, value := range slices.Sorted(slices.Values(cells)) {
		if sum += value; sum >= total/2 {
			return value
		}
	}
	return 0
}

// Smooth blurs a grid whose rows have w cells, with a Gaussian kernel measured in cells.
func Smooth(cells []float64, w int, sigma float64) []float64 {
	return blurTransposed(blurTransposed(cells, w, sigma), len(cells)/w, sigma)
}

// blurTransposed smooths each row of w cells with a Gaussian kernel, mirrored at the edges so that no mass is
// lost there, and returns the transpose.
func blurTransposed(cells []float64, w int, sigma float64) []float64 {
	h, reach := len(cells)/w, min(int(3*sigma)+1, w-1)
	kernel := make([]float64, 2*reach+1)
	var sum float64
	for k := range kernel {
		z := float64(k-reach) / sigma
		kernel[k] = math.Exp(-z * z / 2)
		sum += kernel[k]
	}
	out := make([]float64, len(cells))
	row := make([]float64, w+2*reach)
	for y := range h {
		copy(row[reach:], cells[y*w:(y+1)*w])
		for k := range reach {
			row[reach-1-k], row[reach+w+k] = row[reach+k], row[reach+w-1-k]
		}
		for x := range w {
			var value float64
			for k, weight := range kernel {
				value += weight * row[x+k]
			}
			out[x*h+y] = value / sum
		}
	}
	return out
}
