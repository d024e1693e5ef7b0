package room

import (
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func TestTheLeastLimitOfAnyParentCounts(t *testing.T) {
	files := func(pairs ...string) fstest.MapFS {
		root := fstest.MapFS{}
		for i := 0; i < len(pairs); i += 2 {
			root[pairs[i]] = &fstest.MapFile{Data: []byte(pairs[i+1] + "\n")}
		}
		return root
	}
	assert.Equal(t, int64(2000), cgroupLimit(files(
		"proc/self/cgroup", "0::/slurm/job_7/step_batch", "sys/fs/cgroup/slurm/job_7/step_batch/memory.max", "max",
		"sys/fs/cgroup/slurm/job_7/memory.max", "2000", "sys/fs/cgroup/slurm/memory.max", "9000", "sys/fs/cgroup/slurm/job_8/memory.max", "5")))
	assert.Equal(t, int64(300), cgroupLimit(files(
		"proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/hidden", "sys/fs/cgroup/memory/memory.limit_in_bytes", "300", "sys/fs/cgroup/other/memory.max", "5")))
	assert.Equal(t, int64(math.MaxInt64), cgroupLimit(files()))
}

func TestASlurmJobHasWhatItAskedFor(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "")
	t.Setenv("SLURM_MEM_PER_CPU", "100")
	t.Setenv("SLURM_CPUS_ON_NODE", "3")
	assert.Equal(t, int64(300<<20), slurmLimit())
	t.Setenv("SLURM_MEM_PER_NODE", "50")
	assert.LessOrEqual(t, Available(), int64(50<<20))
}
