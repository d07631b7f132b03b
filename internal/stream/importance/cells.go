package importance

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A class is variables whose terms wⱼXⱼ have one law given the common variables. The twist sees that law as a few cells, each
// with one value. A loan has two.
type class struct {
	members []int
	// falls says that the weight is negative, so that the cells run from u = 1 down.
	falls bool
	// cuts part the cells, whose values rise. These are measured from the centre, which is about the mean of a term.
	cuts, values []float64
	centre       float64
	// spread is about the standard deviation of a term under stress, and step the least rise of a discrete one, or 0.
	spread, step float64
}

// classes groups the variables that have a weight. The cells are fine where one term alone would bring the loss to a level.
func (l *Loss) classes(ctx context.Context, levels []float64) (classes []*class, err error) {
	err = block.Run(ctx, func(space *vec.Space) error {
		reaches, places := l.reaches(space, levels), map[string]*class{}
		for j, weight := range l.weights {
			if weight == 0 {
				continue
			}
			space.Poll()
			mark := space.Mark()
			c := l.classOf(space, j, reaches)
			space.Release(mark)
			_, law := l.place(j)
			key := binary.AppendVarint(nil, int64(law))
			for _, x := range slices.Concat(c.cuts, c.values, []float64{c.centre, weight}) {
				key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
			}
			if places[string(key)] == nil {
				places[string(key)], classes = c, append(classes, c)
			}
			c = places[string(key)]
			c.members = append(c.members, j)
		}
		return nil
	})
	return classes, err
}

// reaches gives the distance of each level from about the mean of the loss, by the trapezoidal rule in the logit.
func (l *Loss) reaches(space *vec.Space, levels []float64) []float64 {
	if l.Book() {
		return nil
	}
	logits := space.From([]float64{-9, -7.5, -6, -4.5, -3, -1.5, 0, 1.5, 3, 4.5, 6, 7.5, 9})
	shares := logits.Log1pExp().Add(logits.Neg().Log1pExp()).Neg().Exp()
	shares = shares.Scale(1 / shares.Sum())
	reaches := slices.Clone(levels)
	for j := range l.weights {
		mark := space.Mark()
		mean := l.values(j, l.unitAt(j, logits)).Mul(shares).Sum()
		for i := range reaches {
			reaches[i] -= mean
		}
		space.Release(mark)
	}
	return reaches
}

// unitAt turns logits, in the direction in which term j rises, into its u.
func (l *Loss) unitAt(j int, logits vec.V) vec.Unit {
	u := logits.Space().Unit()
	u.SetLogit(logits)
	return u.FlipIf(l.weights[j] < 0)
}

func (l *Loss) valuesAt(space *vec.Space, j int, logits []float64) []float64 {
	return vec.Apply(space, logits, func(x vec.V) vec.V { return l.values(j, l.unitAt(j, x)).AtLeast(-largest).AtMost(largest) })
}

func (l *Loss) classOf(space *vec.Space, j int, reaches []float64) *class {
	c := &class{falls: l.weights[j] < 0}
	var logits []float64
	if l.Book() {
		logits, c.values = l.loanCells(j)
	} else {
		logits = l.snapped(space, j, l.grid(space, j, reaches))
		c.values = l.cellValues(space, j, logits)
	}
	c.cuts = vec.Apply(space, logits, func(x vec.V) vec.V { return l.cuts(j, l.unitAt(j, x)) })
	c.measure(logits, l.margins[j].Discrete)
	return c
}

func (l *Loss) loanCells(j int) (logits, values []float64) {
	pd, weight := l.pd[j], l.weights[j]
	switch logit := vec.Log1p(-pd) - vec.Log(pd); {
	case pd == 0 || pd == 1:
		return nil, []float64{pd * weight}
	case weight < 0:
		return []float64{-logit}, []float64{weight, 0}
	default:
		return []float64{logit}, []float64{0, weight}
	}
}

// coarse has the logits of the usual cuts, out to probabilities of about 10⁻²².
var coarse = func() []float64 {
	logits := []float64{0}
	for x := 1.0; x < 50; x = max(x+1, 1.15*x) {
		logits = slices.Concat([]float64{-x}, logits, []float64{x})
	}
	return logits
}()

// grid leaves out the usual cuts where the lower tail is flat, and halves the cells that are wide near a reach.
func (l *Loss) grid(space *vec.Space, j int, reaches []float64) (logits []float64) {
	const halvings = 5
	values, middle := l.valuesAt(space, j, coarse), len(coarse)/2
	median, flat := values[middle], (values[middle+1]-values[middle-1])/20
	for i, x := range coarse {
		if i >= middle || values[i]-values[0] >= flat && i > 0 {
			logits = append(logits, x)
		}
	}
	for range halvings {
		values = l.valuesAt(space, j, logits)
		for i := range len(values) - 1 {
			low, high := values[i]-median, values[i+1]-median
			if slices.ContainsFunc(reaches, func(r float64) bool { return r > 0 && high > r/2 && low < 1.3*r && high-low > r/8 }) {
				logits = append(logits, (logits[i]+logits[i+1])/2)
			}
		}
		if slices.Sort(logits); len(logits) == len(values) {
			break
		}
	}
	return logits
}

// snapped moves the cuts of a discrete margin to the ends of its steps.
func (l *Loss) snapped(space *vec.Space, j int, logits []float64) []float64 {
	m := l.margins[j]
	if !m.Discrete || m.CDF == nil {
		return logits
	}
	logits = vec.Apply(space, logits, func(x vec.V) vec.V {
		end := space.Unit()
		m.CDF(end, m.Quantile(l.unitAt(j, x)))
		return end.FlipIf(l.weights[j] < 0).Logit()
	})
	return slices.Compact(slices.DeleteFunc(logits, func(x float64) bool { return !isFinite(x) }))
}

// cellValues gives the mean of each cell, by Gauss's rule of two points.
func (l *Loss) cellValues(space *vec.Space, j int, logits []float64) []float64 {
	const node = 0.21132486540518712
	var points []float64
	lowP, lowQ := 0.0, 1.0
	for _, x := range append(slices.Clip(logits), math.Inf(1)) {
		highP, highQ := 1/(1+vec.Exp(-x)), 1/(1+vec.Exp(x))
		for _, share := range []float64{node, 1 - node} {
			points = append(points, vec.Log(math.FMA(share, highP-lowP, lowP)/math.FMA(share, highQ-lowQ, lowQ)))
		}
		lowP, lowQ = highP, highQ
	}
	at, values := l.valuesAt(space, j, points), make([]float64, len(logits)+1)
	for m := range values {
		values[m] = (at[2*m] + at[2*m+1]) / 2
	}
	return values
}

// measure sets the centre, the spread and the step. It leaves out far tails, whose moments may be infinite.
func (c *class) measure(logits []float64, discrete bool) {
	const far = 8
	c.centre = c.values[0]
	for m, x := range logits {
		rise, above := c.values[m+1]-c.values[m], 1/(1+vec.Exp(x))
		if discrete && (c.step == 0 || rise < c.step) {
			c.step = rise
		}
		if math.Abs(x) < far || discrete && m == 0 {
			c.centre = math.FMA(rise, above, c.centre)
			c.spread = math.FMA(rise, math.Sqrt(math.Sqrt(above*(1-above))), c.spread)
		} else if x < 0 {
			c.centre = c.values[m+1]
		}
	}
	for m := range c.values {
		c.values[m] -= c.centre
	}
}
