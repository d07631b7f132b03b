package main

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is a vector instruction set.
type isa struct {
	suffix    string
	lanes     int
	registers int
	size      reg.Spec
}

var (
	avx512 = isa{"AVX512", 8, 32, reg.S512}
	avx2   = isa{"AVX2", 4, 16, reg.S256}
)

func (s isa) vector(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), s.size) }

// A schedule is a kernel's loop body for several vectors at once, interleaved to hide the latency of
// long polynomials. Registers are assigned here, since the number of copies depends on how many are left.
type schedule struct {
	isa
	copies      int
	free, masks []reg.Register
	exhausted   bool
	held        map[*value][]reg.Register
	code        []func()
	pointers    map[string]reg.Register
	row         reg.Register
}

func (s *schedule) pool(v *value) *[]reg.Register {
	if v.isMask() && s.isa == avx512 {
		return &s.masks
	}
	return &s.free
}

func (s *schedule) take(pool *[]reg.Register) reg.Register {
	if len(*pool) == 0 {
		s.exhausted = true
		return nil
	}
	r := (*pool)[0]
	*pool = (*pool)[1:]
	return r
}

// plan returns nil if the registers do not suffice for that many copies.
func plan(k *kernel, set isa, copies int) *schedule {
	s := &schedule{isa: set, copies: copies, held: map[*value][]reg.Register{}}
	for i := range set.registers {
		s.free = append(s.free, set.vector(i))
	}
	s.masks = []reg.Register{reg.K1, reg.K2, reg.K3, reg.K4, reg.K5, reg.K6, reg.K7}
	lastUse := map[*value]*value{}
	for _, v := range k.steps {
		for _, a := range v.args {
			lastUse[a] = v
		}
	}
	for _, v := range k.steps {
		if !v.uniform() {
			s.place(v, func(a *value) bool { return lastUse[a] == v && !a.uniform() })
		}
	}
	if s.exhausted {
		return nil
	}
	return s
}

// place emits v for each copy. Constants are broadcast anew at each use, which costs no lasting register.
func (s *schedule) place(v *value, dies func(*value) bool) {
	var broadcasts []reg.Register
	for _, a := range v.args {
		if a.uniform() {
			r := s.take(&s.free)
			s.held[a] = slices.Repeat([]reg.Register{r}, s.copies)
			broadcasts = append(broadcasts, r)
			s.code = append(s.code, func() { build.VBROADCASTSD(s.address(a), r) })
		}
	}
	for c := range s.copies {
		var args []reg.Register
		var dst reg.Register
		var dead []*value
		for _, a := range v.args {
			args = append(args, s.held[a][c])
			if dies(a) && !slices.Contains(dead, a) {
				dead = append(dead, a)
			}
		}
		stores := v.op == opStore || v.op == opStoreMask
		for _, a := range dead {
			if dst == nil && !stores && s.pool(a) == s.pool(v) {
				dst = s.held[a][c]
			}
		}
		if dst == nil && !stores {
			dst = s.take(s.pool(v))
		}
		for _, a := range dead {
			if r := s.held[a][c]; r != dst {
				*s.pool(a) = append(*s.pool(a), r)
			}
		}
		s.held[v] = append(s.held[v], dst)
		s.code = append(s.code, func() { s.instruction(v, c, dst, args) })
	}
	s.free = append(s.free, broadcasts...)
}

func (s *schedule) address(v *value) operand.Mem {
	switch v.op {
	case opScalar:
		component, err := build.Param(v.name).Resolve()
		check(err)
		return component.Addr
	case opWord:
		return operand.Mem{Base: s.pointers[v.name], Disp: 8 * int(v.operand)}
	}
	return constant(v.operand)
}

var constants = map[string]operand.Mem{}

func constant(words ...uint64) operand.Mem {
	key := fmt.Sprint(words)
	if _, ok := constants[key]; !ok {
		constants[key] = build.GLOBL(fmt.Sprint("k", len(constants)), build.RODATA|build.NOPTR)
		for i, w := range words {
			build.DATA(8*i, operand.U64(w))
		}
	}
	return constants[key]
}

// function opens the assembly function of k and returns the registers that hold its pointer arguments.
func function(k *kernel, set isa) map[string]reg.Register {
	// avo cannot see the package's types, and one pointer is laid out like another.
	plain := regexp.MustCompile(`\*\w+`).ReplaceAllString(k.signature(), "*byte")
	build.TEXT(k.name+set.suffix, build.NOSPLIT, "func"+plain)
	pointers := map[string]reg.Register{}
	for _, a := range k.arguments {
		if a.goType != scalarType {
			pointers[a.name] = build.Load(build.Param(a.name), build.GP64())
		}
	}
	return pointers
}

// A turn is the body of a loop, which covers so many rows from the one given.
type turn struct {
	rows int
	body func(row reg.Register)
}

// loop covers n rows by wide turns while they fit, if there is one, and then by narrow ones. Vectors are padded, so the
// last may run past n.
func loop(narrow turn, wide ...turn) {
	n, row := build.Load(build.Param("n"), build.GP64()), build.GP64()
	build.XORQ(row, row)
	for _, w := range wide {
		end := build.GP64()
		build.LEAQ(operand.Mem{Base: n, Disp: -w.rows}, end)
		build.JMP(operand.LabelRef("fits"))
		build.Label("wide")
		w.body(row)
		build.ADDQ(operand.U8(w.rows), row)
		build.Label("fits")
		build.CMPQ(row, end)
		build.JLE(operand.LabelRef("wide"))
		build.CMPQ(row, n)
		build.JGE(operand.LabelRef("done"))
	}
	build.Label("loop")
	narrow.body(row)
	build.ADDQ(operand.U8(narrow.rows), row)
	build.CMPQ(row, n)
	build.JL(operand.LabelRef("loop"))
	build.Label("done")
	build.VZEROUPPER()
	build.RET()
}

// widest is the schedule of the first number of copies for which the registers suffice, or nil.
func widest(k *kernel, set isa, copies ...int) *schedule {
	for _, count := range copies {
		if s := plan(k, set, count); s != nil {
			return s
		}
	}
	return nil
}

func (s *schedule) turn(k *kernel, pointers map[string]reg.Register) turn {
	return turn{s.copies * s.lanes, func(row reg.Register) {
		s.row, s.pointers = row, pointers
		for _, emit := range s.code {
			emit()
		}
		for _, a := range k.arguments {
			if a.goType == maskType {
				build.ADDQ(operand.U8(s.copies*s.lanes/8), pointers[a.name])
			}
		}
	}}
}

func assemble(k *kernel, set isa) {
	const shortest = 16 // steps that are worth a wide turn
	narrow := widest(k, set, 4, 2, 1)
	if narrow == nil {
		check(fmt.Errorf("%s needs more registers than %s has", k.name, set.suffix))
	}
	pointers := function(k, set)
	// After turns of 6 or 8 vectors, those of 4 end within a block of 64.
	if wide := widest(k, set, 8, 6); wide != nil && set == avx512 && len(k.steps) >= shortest {
		loop(narrow.turn(k, pointers), wide.turn(k, pointers))
		return
	}
	loop(narrow.turn(k, pointers))
}
