package memlimit

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheLeastLimitOfAnyParentCounts(t *testing.T) {
	assert.Equal(t, int64(2000), cgroupRoom(files(
		"proc/self/cgroup", "0::/slurm/job_7/step_batch", "sys/fs/cgroup/slurm/job_7/step_batch/memory.max", "max",
		"sys/fs/cgroup/slurm/job_7/memory.max", "2000", "sys/fs/cgroup/slurm/memory.max", "9000", "sys/fs/cgroup/slurm/job_8/memory.max", "5"), 0, 0))
	assert.Equal(t, int64(300), cgroupRoom(files(
		"proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/hidden", "sys/fs/cgroup/memory/memory.limit_in_bytes", "300", "sys/fs/cgroup/other/memory.max", "5"), 0, 0))
	assert.Equal(t, int64(math.MaxInt64), cgroupRoom(files(), 0, 0))
}

func TestASlurmJobHasWhatItAskedFor(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "")
	t.Setenv("SLURM_MEM_PER_CPU", "100")
	t.Setenv("SLURM_CPUS_ON_NODE", "3")
	assert.Equal(t, int64(300<<20), slurmLimit())
	t.Setenv("SLURM_MEM_PER_NODE", "50")
	assert.Equal(t, int64(300<<20), slurmLimit(), "one of them is inherited")
	t.Setenv("SLURM_MEM_PER_CPU", "")
	assert.LessOrEqual(t, Available(), int64(50<<20))
}
