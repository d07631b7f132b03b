package importance

import (
	"context"
	"slices"
	"sort"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// untwisted is the share of a twisting target's rows that are not twisted, in case the cells mislead.
const untwisted = 0.1

// A Sampler draws the rows of a proposal. It is safe for concurrent use.
type Sampler struct {
	*Loss
	// parts are the components of all targets, after the model's own law. upTo adds up their shares.
	parts []part
	upTo  []float64
	// shifts has, for each common variable, that of each part.
	shifts [][]float64
	// levels are those of the targets that twist.
	levels  []float64
	classes []*class
	sketch  *sketch
}

type part struct {
	// The logarithm of the part's share times its density ratio is a sum of the common variables, their sizes and 1, times these.
	coefficients []float64
	wide         bool
	// twist is a place among the levels, or −1.
	twist int
}

// Sampler prepares the rows of a proposal.
func (l *Loss) Sampler(ctx context.Context, p Proposal) (s *Sampler, err error) {
	s = &Sampler{Loss: l, shifts: make([][]float64, len(l.commons()))}
	plain := 1.0
	for _, target := range p.Targets {
		plain -= target.Share
	}
	s.add(Component{Shift: make([]float64, len(s.shifts))}, plain, -1)
	for _, target := range p.Targets {
		twist := -1
		if target.Twist {
			twist, s.levels = len(s.levels), append(s.levels, target.Loss)
		}
		for _, c := range target.Components {
			s.add(c, float64(target.Share*c.Share), twist)
		}
	}
	if s.levels != nil || l.Book() && l.book == nil {
		s.classes, err = l.classes(ctx, s.levels)
		s.sketch = l.sketchOf(s.classes)
	}
	return s, err
}

func (s *Sampler) add(c Component, share float64, twist int) {
	k := len(s.shifts)
	coefficients := make([]float64, 2*k+1)
	for i, kind := range s.commons() {
		s.shifts[i] = append(s.shifts[i], c.Shift[i])
		coefficients[i], coefficients[k+i] = kind.logRatio(c.Shift[i])
	}
	if coefficients[2*k] = vec.Log(share); len(s.parts) > 0 {
		share += s.upTo[len(s.parts)-1]
	}
	s.parts, s.upTo = append(s.parts, part{coefficients, c.Wide, twist}), append(s.upTo, share)
}

// A Block is vec.Block weighted rows. Its vectors live in the Space that they were drawn in.
type Block struct {
	Loss, Weight vec.V
	// Defaults has, for a book, the lanes in which each loan defaults. Those of a loan without weight mean nothing.
	Defaults []vec.Mask
	// Terms has each wⱼXⱼ of other losses, if it was asked for, or the zero V where wⱼ is 0.
	Terms []vec.V

	common *draw
	// ratios has each part's share times its density ratio. They add up to 1/Weight.
	ratios []vec.V
}

// NewBlock makes room for a block, and for its terms if they are wanted.
func (s *Sampler) NewBlock(terms bool) *Block {
	switch {
	case s.Book():
		return &Block{Defaults: make([]vec.Mask, len(s.weights))}
	case terms:
		return &Block{Terms: make([]vec.V, len(s.weights))}
	}
	return new(Block)
}

// Draw sets b to the rows of a stream. It aborts, as parallel.Abort does, where a margin overflows.
func (s *Sampler) Draw(stream *vec.Stream, b *Block) {
	space := stream.Space()
	v := variables{Sampler: s, rows: b, stream: stream.Child(2)}
	b.common, v.lanes = s.choose(stream.Child(0), stream.Child(1))
	v.given, b.Loss = s.given(b.common), space.Const(vec.Block, 0)
	for j := range b.Terms {
		if s.weights[j] != 0 {
			b.Terms[j] = space.New(vec.Block)
		}
	}
	for range s.levels {
		v.logRatios = append(v.logRatios, b.Loss.Const(0))
	}
	v.draw()
	s.weigh(b, v.logRatios)
}

// choose gives each lane a part, and lists for each level the lanes that are twisted to it.
func (s *Sampler) choose(choices, stream *vec.Stream) (*draw, []vec.Mask) {
	none, ones := vec.NoLanes(vec.Block), stream.Space().Const(vec.Block, 1)
	d := &draw{kinds: s.commons(), stream: stream, shifts: s.shifts, chosen: new([vec.Block]int), wide: none, ones: ones}
	lanes := slices.Repeat([]vec.Mask{none}, len(s.levels))
	twisted := choices.Uniform(vec.Block).Above(untwisted)
	for lane, u := range choices.Uniform(vec.Block).Slice() {
		d.chosen[lane] = sort.SearchFloat64s(s.upTo[:len(s.upTo)-1], u)
		p := &s.parts[d.chosen[lane]]
		if p.wide {
			d.wide.Add(lane)
		}
		if p.twist >= 0 && twisted.Has(lane) {
			lanes[p.twist].Add(lane)
		}
	}
	return d, lanes
}

// weigh takes the log density ratio of each level's twist.
func (s *Sampler) weigh(b *Block, logTwists []vec.V) {
	space, d := b.Loss.Space(), b.common
	for t, logRatio := range logTwists {
		logTwists[t] = logRatio.Shift(vec.Log1p(-untwisted)).LogAddExp(logRatio.Const(vec.Log(untwisted)))
	}
	terms, total := slices.Concat(d.values, d.sizes, []vec.V{d.ones}), d.ones.Const(0)
	b.ratios = b.ratios[:0]
	for k, p := range s.parts {
		mark := space.Mark()
		logRatio := vec.Combine(p.coefficients, terms)
		if p.wide {
			logRatio = logRatio.Add(d.logStretched(k))
		}
		if p.twist >= 0 {
			logRatio = logRatio.Add(logTwists[p.twist])
		}
		b.ratios = append(b.ratios, logRatio.Exp().Keep(mark))
		total.Accumulate(1, b.ratios[len(b.ratios)-1])
	}
	b.Weight = total.ScaledReciprocal(1)
}
