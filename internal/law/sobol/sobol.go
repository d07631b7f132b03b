// Package sobol supplies scrambled Sobol' points, a block of rows at a time.
//
// Row i is point i / Replicates of scrambling i mod Replicates. So any first rows of a sample hold equal shares of
// independent scramblings, whose spread gives the error of an estimate.
package sobol

import (
	"math/bits"

	"github.com/sklar-lang/sklar/internal/law/block"
	"github.com/sklar-lang/sklar/internal/num/vec"
)

// Replicates is the number of independent scramblings.
const Replicates = 16

// Uniforms gives the points that a seed scrambles.
func Uniforms(seed uint64) block.Uniforms {
	return func(count int) func(s *vec.Stream) []vec.Unit {
		matrices, keys := directions(count), make([][Replicates]key, count)
		for j := range keys {
			for r := range Replicates {
				own := vec.ChildSeed(vec.ChildSeed(^seed, uint64(j)), uint64(r))
				keys[j][r] = key{vec.ChildSeed(own, 0), vec.ChildSeed(own, 1) | 1, vec.ChildSeed(own, 2)}
			}
		}
		return func(s *vec.Stream) []vec.Unit {
			w, x := s.Space().Units(count), s.Space().New(vec.Block)
			for j := range w {
				matrices[j].fill((*[vec.Block]float64)(x.Slice()), s.BlockNumber(), &keys[j])
				w[j].SetP(x)
			}
			return w
		}
	}
}

// fill takes the points in the order of the Gray code, where each is one exclusive or from the last.
func (m *matrix) fill(dst *[vec.Block]float64, blockNumber uint64, keys *[Replicates]key) {
	const points = vec.Block / Replicates
	first := blockNumber * points
	var digits uint64
	for gray := first ^ first>>1; gray != 0; gray &= gray - 1 {
		digits ^= m[bits.TrailingZeros64(gray)]
	}
	for i := range points {
		row := dst[i*Replicates:][:Replicates]
		for r := range keys {
			row[r] = keys[r].point(digits)
		}
		digits ^= m[bits.TrailingZeros(uint(i+1))]
	}
}

// A key picks one of Owen's nested scramblings.
type key struct{ shift, factor, last uint64 }

func (k *key) point(digits uint64) float64 {
	return float64(int64(bits.Reverse64(k.scramble(digits))>>11|1)) * 0x1p-53
}

// scramble works on digits with the first in the lowest bit. Sums and products carry only upwards, so each digit is
// flipped by a hash of those before it, as in Laine and Karras's permutation. The last shift makes every point exactly
// uniform.
func (k *key) scramble(x uint64) uint64 {
	x ^= x * 0x9E3779B97F4A7C16
	x = (x + k.shift) * k.factor
	x ^= x * 0xBF58476D1CE4E5BA
	x ^= x * 0x94D049BB133111EC
	return x ^ k.last
}

// Fill sets dst to one coordinate of the first points, in the scrambling that a seed picks.
func Fill(dst []float64, coordinate int, seed uint64) {
	m, own := directions(coordinate + 1)[coordinate], vec.ChildSeed(vec.ChildSeed(^seed, uint64(coordinate)), 0)
	k, digits := key{vec.ChildSeed(own, 0), vec.ChildSeed(own, 1) | 1, vec.ChildSeed(own, 2)}, uint64(0)
	for i := range dst {
		dst[i] = k.point(digits)
		digits ^= m[bits.TrailingZeros(uint(i+1))]
	}
}
