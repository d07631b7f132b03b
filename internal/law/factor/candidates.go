// The skipping and thinning that book.go derives, for one bucket and a block of rows.

package factor

import (
	"slices"
	"sync"

	"github.com/sklar-lang/sklar/internal/num/vec"
)

// A candidate is a place among the loans of a bucket, in a lane.
type candidate struct{ place, lane int32 }

// A queue has the candidates of a bucket, and exponential draws of which the first have been used.
type queue struct {
	candidates []candidate
	spare      vec.V
	used       int
}

var queues = sync.Pool{New: func() any { return new(queue) }}

func (k *bucket) skip(s *vec.Stream, state State, q *queue, out []vec.Mask) {
	bound := s.Space().Unit()
	bound.SetScore(vec.Normal, k.largestScore(state))
	candidates := q.find(s, bound.LogQ().Abs().ScaledReciprocal(1), len(k.loans))
	if !k.alike() {
		k.thin(s, state, bound.P(), candidates, out)
		return
	}
	for _, c := range candidates {
		out[k.loans[c.place]].Add(int(c.lane))
	}
}

// find lists the candidates among so many loans, from each lane's 1/−log(1 − p). A candidate, in its turn, puts the next
// of its lane at the end of the queue, so that the loop has no branch that depends on a draw.
func (q *queue) find(s *vec.Stream, stride vec.V, loans int) []candidate {
	size, found := float64(loans), q.candidates[:0]
	first := s.Exponential(vec.Block).Mul(stride)
	for lane := range first.Below(size).Lanes() {
		found = append(found, candidate{int32(first.Slice()[lane]), int32(lane)})
	}
	for done := 0; done < len(found); {
		if q.used == vec.Block {
			mark := s.Space().Mark()
			q.spare.Set(s.Exponential(vec.Block))
			q.used = 0
			s.Space().Release(mark)
		}
		n := len(found)
		turn := min(n-done, vec.Block-q.used)
		found = slices.Grow(found, turn)[:n+turn]
		n = follow(found, n, found[done:][:turn], q.spare.Slice()[q.used:], lanesOf(stride), size)
		found, done, q.used = found[:n], done+turn, q.used+turn
	}
	q.candidates = found
	return found
}

// thin keeps each candidate with its own probability over p.
func (k *bucket) thin(s *vec.Stream, state State, p vec.V, candidates []candidate, out []vec.Mask) {
	space := s.Space()
	shared := p.Const(0)
	last := 0 // of the terms whose coefficients differ
	for t, place := range k.terms {
		if k.reach[t] == 0 {
			shared.Accumulate(k.centre[t], state.terms[place])
		} else {
			last = t
		}
	}
	for some := range slices.Chunk(candidates, vec.Block) {
		mark := space.Mark()
		scores, levels := space.New(len(some)), s.Uniform(len(some))
		startFrom(lanesOf(scores), lanesOf(levels), lanesOf(shared), lanesOf(p), lanesOf(state.terms[k.terms[last]]), k.coefficients[last], some)
		for t, place := range k.terms[:last] {
			if k.reach[t] > 0 {
				addTerm(lanesOf(scores), lanesOf(state.terms[place]), k.coefficients[t], some)
			}
		}
		kept := levels.Less(scores.NormalCDF())
		record(out, k.loans, some, &kept)
		space.Release(mark)
	}
}

// The loops over candidates are not inlined, so that their variables stay in registers.

type lanes = [vec.Block]float64

const lastLane = vec.Block - 1

func lanesOf(x vec.V) *lanes { return (*lanes)(x.Slice()[:vec.Block]) }

// startFrom sets each candidate's score to what its lane shares plus one term, and scales its uniform draw by p.
//
//go:noinline
func startFrom(scores, levels, shared, p, term *lanes, coefficients []float64, some []candidate) {
	_, _, _, _, _ = scores[0], levels[0], shared[0], p[0], term[0] // checks the pointers once
	for i, c := range some[:min(len(some), vec.Block)] {
		lane := c.lane & lastLane
		scores[i] = shared[lane] + float64(coefficients[c.place]*term[lane])
		levels[i] *= p[lane]
	}
}

//go:noinline
func addTerm(scores, term *lanes, coefficients []float64, some []candidate) {
	for i, c := range some {
		scores[i&lastLane] += float64(coefficients[c.place] * term[c.lane&lastLane])
	}
}

//go:noinline
func record(out []vec.Mask, loans []int, some []candidate, kept *vec.Mask) {
	for i, c := range some {
		out[loans[c.place]].AddIf(int(c.lane), kept.Bit(i))
	}
}

// follow writes after the first n candidates the one that follows each of some, if that is within size, and gives the new n.
//
//go:noinline
func follow(found []candidate, n int, some []candidate, draws []float64, strides *lanes, size float64) int {
	for i, e := range draws[:len(some)] {
		c := some[i]
		next := float64(c.place+1) + float64(e*strides[c.lane&lastLane])
		found[n] = candidate{int32(next), c.lane} // and overwritten if it is past the last loan
		inside := 0
		if next < size {
			inside = 1
		}
		n += inside
	}
	return n
}
