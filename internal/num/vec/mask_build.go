package vec

import "math/bits"

// These methods are for loops over many masks, which should not copy them.

// NoLanes is the empty set among n lanes.
func NoLanes(n int) Mask { return Mask{n: n} }

// Add puts a lane in the mask.
func (m *Mask) Add(lane int) { m.bits[lane>>6&(Block/64-1)] |= 1 << (lane & 63) }

// CountIn is the number of lanes in both masks.
func (m *Mask) CountIn(other *Mask) (count int) {
	for i := range m.bits {
		count += bits.OnesCount64(m.bits[i] & other.bits[i])
	}
	return count
}

// Bit is 1 for a lane in the mask, and otherwise 0.
func (m *Mask) Bit(lane int) uint64 { return m.bits[lane>>6&(Block/64-1)] >> (lane & 63) & 1 }

// AddWhere adds c to the mask's lanes of x, in place. It costs next to nothing if there are none.
func (x V) AddWhere(m *Mask, c float64) {
	if b := &m.bits; b[0]|b[1]|b[2]|b[3]|b[4]|b[5]|b[6]|b[7] != 0 {
		addWhereKernel(x.n, b, x.data, c, x.data)
	}
}
