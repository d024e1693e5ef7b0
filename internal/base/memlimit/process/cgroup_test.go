package process

import (
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

// files maps paths to their text.
type files map[string]string

func (f files) root() fstest.MapFS {
	root := fstest.MapFS{}
	for name, text := range f {
		root[name] = &fstest.MapFile{Data: []byte(text + "\n")}
	}
	return root
}

func TestAGroupsLimitIsSharedWithItsOtherProcesses(t *testing.T) {
	const (
		job       = "sys/fs/cgroup/job/memory."
		step      = "sys/fs/cgroup/job/step/memory."
		old       = "sys/fs/cgroup/memory/job/memory."
		heapInUse = 30
		heapFree  = 5
	)
	for name, test := range map[string]struct {
		files files
		want  int64
	}{
		"others hold some": {files{step + "max": "1000", step + "current": "700"}, 305},
		"a cache is given up": {files{
			step + "max": "1000", step + "current": "990",
			step + "stat": "anon 100\nfile 880\nshmem 80\ninactive_file 500\nactive_file 300\nslab_reclaimable 10",
		}, 825},
		"high is below max": {files{step + "max": "1000", step + "high": "400", step + "current": "100"}, 305},
		"only high":         {files{step + "max": "max", step + "high": "400", step + "current": "100"}, 305},
		"a sibling is large": {files{
			step + "max": "1000", step + "current": "100", job + "max": "5000", job + "current": "4900",
		}, 105},
		"its use is not shown": {files{step + "max": "1000"}, 970},
		"version 1": {files{
			old + "limit_in_bytes": "1000", old + "usage_in_bytes": "900",
			old + "stat": "inactive_file 1\ntotal_inactive_file 200",
		}, 305},
	} {
		test.files["proc/self/cgroup"] = "4:memory:/job\n0::/job/step"
		assert.Equal(t, test.want, cgroupAvailable(test.files.root(), heapInUse, heapFree), name)
	}
}

func TestTheLeastLimitOfAnyParentCounts(t *testing.T) {
	slurm := files{
		"proc/self/cgroup": "0::/slurm/job_7/step_batch",
		"sys/fs/cgroup/slurm/job_7/step_batch/memory.max": "max",
		"sys/fs/cgroup/slurm/job_7/memory.max":            "2000",
		"sys/fs/cgroup/slurm/memory.max":                  "9000",
		"sys/fs/cgroup/slurm/job_8/memory.max":            "5",
	}
	container := files{
		"proc/self/cgroup":                           "5:cpu:/other\n4:memory:/docker/hidden",
		"sys/fs/cgroup/memory/memory.limit_in_bytes": "300",
		"sys/fs/cgroup/other/memory.max":             "5",
	}
	assert.Equal(t, int64(2000), cgroupAvailable(slurm.root(), 0, 0))
	assert.Equal(t, int64(300), cgroupAvailable(container.root(), 0, 0))
	assert.Equal(t, int64(math.MaxInt64), cgroupAvailable(files{}.root(), 0, 0))
}
