//go:build !purego

package journal

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/sys/cpu"
)

func TestTheKernelRunsIfTheProcessorHasIt(t *testing.T) {
	clock, transitions, events := script(1, 10)
	assert.Equal(t, cpu.X86.HasAVX2, tryKernel(&clock, transitions, events))
	assert.Equal(t, cpu.X86.HasAVX2, clock.Time > 0)
}
