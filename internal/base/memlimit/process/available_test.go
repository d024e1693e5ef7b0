package process

import (
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestASlurmJobHasWhatItAskedFor(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "")
	t.Setenv("SLURM_MEM_PER_CPU", "100")
	t.Setenv("SLURM_CPUS_ON_NODE", "3")
	assert.Equal(t, int64(300<<20), slurmLimit())
	t.Setenv("SLURM_MEM_PER_NODE", "50")
	assert.Equal(t, int64(300<<20), slurmLimit(), "one of the two variables is inherited")
	t.Setenv("SLURM_MEM_PER_CPU", "")
	assert.LessOrEqual(t, Available(), int64(50<<20))
}

// checkGrowthIsLimited expects a limit of 64 MiB to be in force.
func checkGrowthIsLimited(t *testing.T) {
	t.Helper()
	grown, fits := Grow([]int64{1, 2}, 100)
	assert.True(t, fits)
	assert.Equal(t, []int64{1, 2}, grown)
	assert.Equal(t, 100, cap(grown))

	same, fits := Grow(grown, 10<<20)
	assert.False(t, fits)
	assert.Equal(t, 100, cap(same))
}

func TestGrowRespectsGOMEMLIMIT(t *testing.T) {
	before := debug.SetMemoryLimit(64 << 20)
	defer debug.SetMemoryLimit(before)
	checkGrowthIsLimited(t)
}

func TestGrowRespectsTheMachinesLimit(t *testing.T) {
	defer SetMachineLimit(machineLimit)
	SetMachineLimit(func() int64 { return 64 << 20 })
	checkGrowthIsLimited(t)
}
