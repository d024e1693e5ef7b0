package memlimit

import (
	"math"
	"runtime/debug"
	"testing"

	"github.com/shirou/gopsutil/v4/mem"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/memlimit/process"
)

func TestTheEnginesAreHeldToTheMachinesMemory(t *testing.T) {
	machine, err := mem.VirtualMemory()
	require.NoError(t, err)
	assert.LessOrEqual(t, process.Available(), int64(machine.Total))
}

func TestWorkThatCannotFitIsRefused(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_CPU", "")
	t.Setenv("SLURM_MEM_PER_NODE", "1")
	require.NoError(t, Need(runtimeReserve, "2 points"))
	assert.ErrorContains(t, Need(100<<20, "9 points"), "9 points need about 100 MiB of memory")
}

func TestPaceLowersTheRuntimesLimitUntilItIsRestored(t *testing.T) {
	before := debug.SetMemoryLimit(math.MaxInt64)
	defer debug.SetMemoryLimit(before)
	restore := Pace()
	assert.Less(t, debug.SetMemoryLimit(-1), int64(math.MaxInt64))
	restore()
	assert.Equal(t, int64(math.MaxInt64), debug.SetMemoryLimit(-1))
}
