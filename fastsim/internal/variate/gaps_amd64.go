//go:build !purego

package variate

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C ../asmgen ./variate -out ../variate/kernels_amd64.s -stubs ../variate/kernels_amd64.go -pkg variate

// fill draws a batch of words.
func (s *bulkStream) fill(words *batch) { fillAMD64((*[2]uint64)(s), (*[256]uint64)(words)) }

// fillHalves draws a batch of words, each as its low half and then its high half. That is their order in memory.
func (s *bulkStream) fillHalves(h *halves) { s.fill((*batch)(unsafe.Pointer(h))) }

// toGaps turns random words into gaps, in place, with the widest kernel that the processor can run. It returns the
// words that the kernel takes at a time, which lets a test see which kernel ran.
func toGaps(words *batch, scale float64) (lanes int) {
	switch {
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		toGapsAVX512((*[256]uint64)(words), scale)
		return 8
	case cpu.X86.HasAVX2:
		toGapsAVX2((*[256]uint64)(words), scale)
		return 4
	default:
		toGapsGo(words, scale)
		return 1
	}
}
