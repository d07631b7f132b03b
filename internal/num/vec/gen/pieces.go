package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// piecesKernel evaluates, in each lane, the polynomial of degree 7 whose coefficients start offset bytes into
// the table, at t. It is written apart from the others because lanes read different addresses.
var piecesKernel = &kernel{name: "pieces", arguments: []argument{
	{"table", "*piece"}, {"offset", vectorType}, {"t", vectorType}, {"dst", vectorType},
}}

// assemblePieces loads coefficients two at a time and transposes them, which is faster than gathering.
func assemblePieces(set isa) {
	p := function(piecesKernel, set)
	loop(turn{set.lanes, func(row reg.Register) {
		at := func(name string, lane int) operand.Mem {
			return operand.Mem{Base: p[name], Index: row, Scale: 8, Disp: 8 * lane}
		}
		offsets := make([]reg.Register, set.lanes)
		for lane := range offsets {
			r := build.GP64()
			build.MOVLQZX(at("offset", lane), r)
			offsets[lane] = r
		}
		t, sum, coefficient := set.vector(2), set.vector(3), set.vector(4)
		build.VMOVUPD(at("t", 0), t)
		for pair := 3; pair >= 0; pair-- {
			for lane, offset := range offsets {
				two := operand.Mem{Base: p["table"], Index: offset, Scale: 1, Disp: 16 * pair}
				into := set.vector(lane % 2)
				switch {
				case lane < 2:
					build.VMOVUPD(two, reg.Vector.Lookup(reg.Index(lane), reg.S128))
				case set == avx512:
					build.VINSERTF64X2(operand.U8(lane/2), two, into, into)
				default:
					build.VINSERTF128(operand.U8(1), two, into, into)
				}
			}
			if pair == 3 {
				build.VUNPCKHPD(set.vector(1), set.vector(0), sum)
			} else {
				build.VUNPCKHPD(set.vector(1), set.vector(0), coefficient)
				build.VFMADD213PD(coefficient, t, sum)
			}
			build.VUNPCKLPD(set.vector(1), set.vector(0), coefficient)
			build.VFMADD213PD(coefficient, t, sum)
		}
		build.VMOVUPD(sum, at("dst", 0))
	}})
}

// pieces is the same for NEON, where a paired load brings four coefficients of one lane.
func (l *neonLoop) pieces() {
	offsets, table := l.pointer("offset"), l.pointer("table")
	t := append(l.read(2, l.at("t", 0)), l.read(2, l.at("t", 2))...)
	// No constant is needed, which leaves the last general registers free.
	piece := generalRegisters[len(generalRegisters)-neonStride:]
	for lane, r := range piece {
		l.plain(fmt.Sprintf("MOVWU %d(%s), %s", 8*lane, offsets, r))
		l.plain(fmt.Sprintf("ADD %s, %s", table, r))
	}
	sums := make([]virtual, neonVectors)
	for half := 1; half >= 0; half-- {
		for c := range sums {
			even := l.read(2, fmt.Sprintf("%d(%s)", 32*half, piece[2*c]))
			odd := l.read(2, fmt.Sprintf("%d(%s)", 32*half, piece[2*c+1]))
			for i := 3; i >= 0; i-- {
				next := l.emit([]form{zip1, zip2}[i%2], even[i/2], odd[i/2])
				if degree := 4*half + i; degree < 7 {
					next = l.emit(fmla, next, sums[c], t[c])
				}
				sums[c] = next
			}
		}
	}
	l.store("dst", 0, sums)
}
