package vec

import (
	"iter"
	"math/bits"
)

type maskBits [Block / 64]uint64

func (m *maskBits) has(i int) bool { return m[i>>6]>>(i&63)&1 != 0 }

func (m *maskBits) assign(i int, set bool) {
	m[i>>6] &^= 1 << (i & 63)
	if set {
		m[i>>6] |= 1 << (i & 63)
	}
}

// A Mask is a set of lanes. Comparisons with NaN are false.
type Mask struct {
	bits maskBits
	n    int
}

// trimmed clears the lanes past the end, which kernels fill arbitrarily.
func (m *Mask) trimmed() Mask {
	if m.n < Block {
		m.bits[m.n>>6] &= 1<<(m.n&63) - 1
		clear(m.bits[m.n>>6+1:])
	}
	return *m
}

// Less is where x < y.
func (x V) Less(y V) Mask {
	m := Mask{n: x.n}
	lessKernel(x.n, x.data, y.data, &m.bits)
	return m.trimmed()
}

// Below is where x < c.
func (x V) Below(c float64) Mask {
	m := Mask{n: x.n}
	belowKernel(x.n, x.data, c, &m.bits)
	return m.trimmed()
}

// Above is where x > c.
func (x V) Above(c float64) Mask {
	m := Mask{n: x.n}
	aboveKernel(x.n, x.data, c, &m.bits)
	return m.trimmed()
}

// NotAbove is where x ≤ c.
func (x V) NotAbove(c float64) Mask {
	m := Mask{n: x.n}
	notAboveKernel(x.n, x.data, c, &m.bits)
	return m.trimmed()
}

// Equal is where x = c.
func (x V) Equal(c float64) Mask {
	m := Mask{n: x.n}
	equalKernel(x.n, x.data, c, &m.bits)
	return m.trimmed()
}

// Between is where low < x < high.
func (x V) Between(low, high float64) Mask {
	m := Mask{n: x.n}
	betweenKernel(x.n, x.data, low, high, &m.bits)
	return m.trimmed()
}

// AllFinite reports whether no lane is infinite or NaN.
func (x V) AllFinite() bool { return x.Between(-infinity, infinity).All() }

// IsNaN is where x is not a number.
func (x V) IsNaN() Mask { return x.NotAbove(infinity).Not() }

// And is the lanes in both masks.
func (m Mask) And(other Mask) Mask {
	for i := range m.bits {
		m.bits[i] &= other.bits[i]
	}
	return m
}

// Or is the lanes in either mask.
func (m Mask) Or(other Mask) Mask {
	for i := range m.bits {
		m.bits[i] |= other.bits[i]
	}
	return m
}

// Not is the other lanes.
func (m Mask) Not() Mask {
	for i := range m.bits {
		m.bits[i] = ^m.bits[i]
	}
	return m.trimmed()
}

// Any reports whether the mask has a lane.
func (m Mask) Any() bool { return m.bits != maskBits{} }

// All reports whether the mask has every lane.
func (m Mask) All() bool { return m.Count() == m.n }

// Has reports whether the mask has lane i.
func (m Mask) Has(i int) bool { return m.bits.has(i) }

// Count is the number of lanes in the mask.
func (m Mask) Count() int {
	count := 0
	for _, word := range &m.bits {
		count += bits.OnesCount64(word)
	}
	return count
}

// Lanes lists the mask's lanes in order.
func (m Mask) Lanes() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range &m.bits {
			for ; word != 0; word &= word - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Choose is x in the mask's lanes and y in the others.
func (m Mask) Choose(x, y V) V {
	z := x.like()
	chooseKernel(x.n, &m.bits, x.data, y.data, z.data)
	return z
}

// Indicator is 1 in the mask's lanes and 0 in the others.
func (m Mask) Indicator(space *Space) V {
	z := space.New(m.n)
	indicatorKernel(m.n, &m.bits, z.data)
	return z
}

// Where is c in the mask's lanes and x in the others.
func (x V) Where(m Mask, c float64) V {
	if !m.Any() {
		return x
	}
	return m.Choose(x.Const(c), x)
}

// Pick packs the mask's lanes of x into a shorter vector. With Put, it runs a costly or rare branch, or the
// next round of a rejection sampler, on just the lanes that need it.
func (x V) Pick(m Mask) V {
	z := x.space.New(0)
	for i := range m.Lanes() {
		z.data[z.n&(Block-1)] = x.data[i&(Block-1)]
		z.n++
	}
	return z
}

// Put writes the packed values into the mask's lanes of x, in place.
func (x V) Put(m Mask, packed V) {
	next := 0
	for i := range m.Lanes() {
		x.data[i&(Block-1)] = packed.data[next&(Block-1)]
		next++
	}
}
