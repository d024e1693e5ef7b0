//go:build !purego

package fastsim

import "golang.org/x/sys/cpu"

//go:generate go run -C ../internal/asmgen . -out ../../fastsim/kernels_amd64.s -stubs ../../fastsim/kernels_amd64.go -pkg fastsim

func toGaps(words *batch, scale float64) {
	switch {
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		toGapsAVX512((*[256]uint64)(words), scale)
	case cpu.X86.HasAVX2:
		toGapsAVX2((*[256]uint64)(words), scale)
	default:
		toGapsGo(words, scale)
	}
}
