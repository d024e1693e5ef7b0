//go:build !purego

package variate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/cpu"
)

var kernels = []struct {
	name      string
	lanes     int
	supported bool
	run       func(*[256]uint64, float64)
}{
	{"go", 1, true, func(words *[256]uint64, scale float64) { toGapsGo((*batch)(words), scale) }},
	{"avx2", 4, cpu.X86.HasAVX2, toGapsAVX2},
	{"avx512", 8, cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ, toGapsAVX512},
}

func TestKernelsMatchTheirTwinBitForBit(t *testing.T) {
	for _, kernel := range kernels[1:] {
		t.Run(kernel.name, func(t *testing.T) {
			if !kernel.supported {
				t.Skip("this processor lacks the instructions")
			}
			var s bulkStream
			s.rekey(1, 0, ForArrivals)
			for _, scale := range []float64{0, 0.03, 1, 333_333, 0x1p44, 0x1p51, 1e300, math.Inf(1)} {
				for range 200 {
					var want batch
					s.fill(&want)
					want[0], want[1] = 0, math.MaxUint64
					got := [256]uint64(want)
					toGapsGo(&want, scale)
					kernel.run(&got, scale)
					require.Equal(t, [256]uint64(want), got, "scale %v", scale)
				}
			}
		})
	}
}

func TestTheWidestKernelThatTheProcessorHasRuns(t *testing.T) {
	var widest int
	for _, kernel := range kernels {
		if kernel.supported {
			widest = max(widest, kernel.lanes)
		}
	}
	require.Equal(t, widest, toGaps(new(batch), 1))
}

func BenchmarkKernel(b *testing.B) {
	for _, kernel := range kernels {
		if !kernel.supported {
			continue
		}
		b.Run("isa="+kernel.name, func(b *testing.B) {
			var s bulkStream
			var words batch
			for b.Loop() {
				s.fill(&words)
				kernel.run((*[256]uint64)(&words), 100)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(words)), "ns/variate")
		})
	}
}
