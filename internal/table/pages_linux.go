package table

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages spares a large, new column most of its page faults, which can cost more than sampling it.
func preferHugePages(column []float64) {
	const hugePage = 2 << 20
	if 8*len(column) < 2*hugePage {
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&column[0])), 8*len(column))
	skip := int(-uintptr(unsafe.Pointer(&column[0])) % hugePage)
	// It is only advice, which some kernels refuse.
	_ = unix.Madvise(bytes[skip:][:(len(bytes)-skip)/hugePage*hugePage], unix.MADV_HUGEPAGE)
}
