// Loan j defaults where Uⱼ > 1 − pdⱼ, which is Yⱼ > cⱼ√χ² for the quantile cⱼ of Yⱼ/√χ². Given the common variables its
// probability is
//
//	pⱼ = Φ(sⱼ)      sⱼ = (aⱼ·F − cⱼ√χ²)/σⱼ
//
// and the score sⱼ is linear in the terms (F, √χ²). So the loans of a bucket, whose coefficients lie in a box, all have
// pⱼ ≤ p = Φ(s), for the largest score s over the box. Let each be a candidate with the probability p. The gaps between
// candidates are then geometric, ⌊E/−log(1 − p)⌋ for an exponential E, and a candidate defaults with the probability pⱼ/p.
// That is exact, and takes a step for each bucket and each candidate, but none for the other loans.

package factor

import (
	"context"
	"math"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/law/elliptical"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A Book is a factor copula with a probability of default for each variable. It is safe for concurrent use.
type Book struct {
	*Law
	// cuts has each cⱼ, which is infinite for a probability of 0 or 1.
	cuts    []float64
	buckets []*bucket
	// certain lists the loans that always default.
	certain []int
}

// NewBook takes probabilities from 0 to 1. It answers block.ErrNoFormula where the degrees of freedom are so few, about
// 0.02 or less, that a quantile overflows.
func (l *Law) NewBook(ctx context.Context, pd []float64) (*Book, error) {
	b := &Book{Law: l}
	err := block.Run(ctx, func(space *vec.Space) error {
		b.cuts = vec.Apply(space, pd, func(p vec.V) vec.V { return l.cutsOf(space.UnitFrom(p.Slice()).Flip()) })
		var open []int
		for j, p := range pd {
			if p == 1 {
				b.certain = append(b.certain, j)
			} else if p > 0 && math.IsInf(b.cuts[j], 0) {
				return block.ErrNoFormula
			} else if p > 0 {
				open = append(open, j)
			}
		}
		b.buckets = b.arrange(space, open)
		return nil
	})
	return b, err
}

// farthest is a score whose sinh is still far from overflow.
const farthest = 300

// cutsOf gives the quantiles of Y/√χ², and infinite ones where a product with them could overflow.
func (l *Law) cutsOf(u vec.Unit) vec.V {
	cuts := u.Score(elliptical.ScaleOf(l.DF))
	high, low := u.Q().Equal(0), u.P().Equal(0)
	if !elliptical.IsGaussian(l.DF) {
		high, low, cuts = high.Or(cuts.Above(farthest)), low.Or(cuts.Below(-farthest)), cuts.Sinh()
	}
	return cuts.Where(high, math.Inf(1)).Where(low, math.Inf(-1))
}

// Score is sⱼ, so that loan j defaults with the probability Φ(sⱼ) in each lane of the state.
func (b *Book) Score(j int, state State) vec.V { return b.rows[j].score(b.cuts[j], state) }

func (r row) score(cut float64, state State) vec.V {
	chi := state.terms[len(state.terms)-1]
	if math.IsInf(cut, 0) {
		return chi.Const(-cut)
	}
	return r.addTo(chi.Scale(-cut/r.own), 1/r.own, state)
}

// Draw sets a mask for each loan to the lanes, of a state of vec.Block, in which it defaults. It uses the stream and none
// of its children.
func (b *Book) Draw(s *vec.Stream, state State, out []vec.Mask) {
	space, none := s.Space(), vec.NoLanes(vec.Block)
	for j := range out {
		out[j] = none
	}
	for _, j := range b.certain {
		out[j] = none.Not()
	}
	q := queues.Get().(*queue)
	defer queues.Put(q)
	defer space.Release(space.Mark())
	q.spare, q.used = space.New(vec.Block), vec.Block
	for _, bucket := range b.buckets {
		space.Poll()
		mark := space.Mark()
		if bucket.skips {
			bucket.skip(s, state, q, out)
		} else {
			b.drawEach(s, state, bucket.loans, out)
		}
		space.Release(mark)
	}
}

func (b *Book) drawEach(s *vec.Stream, state State, loans []int, out []vec.Mask) {
	for _, j := range loans {
		mark := s.Space().Mark()
		out[j] = s.Normal(vec.Block).Less(b.Score(j, state))
		s.Space().Release(mark)
	}
}
