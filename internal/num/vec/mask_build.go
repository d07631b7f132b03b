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
