package vec

import "math/bits"

// These methods are for loops over many masks, which should not copy them.

// NoLanes is the empty set among n lanes.
func NoLanes(n int) Mask { return Mask{n: n} }

// Add puts a lane in the mask.
func (m *Mask) Add(lane int) { m.AddIf(lane, 1) }

// AddIf is Add if bit is 1, and does nothing if it is 0, without a branch.
func (m *Mask) AddIf(lane int, bit uint64) { m.bits[lane>>6&(Block/64-1)] |= bit << (lane & 63) }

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
	if !m.empty() {
		addWhereKernel(x.n, &m.bits, x.data, c, x.data)
	}
}

// AddEachWhere is AddWhere for each mask in turn, with its own number.
func (x V) AddEachWhere(masks []Mask, c []float64) {
	var due [4]int
	n := 0
	for j := range masks {
		if masks[j].empty() {
			continue
		}
		if due[n], n = j, n+1; n == len(due) {
			addWhere4Kernel(x.n, x.data, &masks[due[0]].bits, c[due[0]], &masks[due[1]].bits, c[due[1]],
				&masks[due[2]].bits, c[due[2]], &masks[due[3]].bits, c[due[3]], x.data)
			n = 0
		}
	}
	for _, j := range due[:n] {
		x.AddWhere(&masks[j], c[j])
	}
}

func (m *Mask) empty() bool {
	b := &m.bits
	return b[0]|b[1]|b[2]|b[3]|b[4]|b[5]|b[6]|b[7] == 0
}
