package memlimit

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func files(pairs ...string) fstest.MapFS {
	root := fstest.MapFS{}
	for i := 0; i < len(pairs); i += 2 {
		root[pairs[i]] = &fstest.MapFile{Data: []byte(pairs[i+1] + "\n")}
	}
	return root
}

func TestAGroupsLimitIsSharedWithItsOtherProcesses(t *testing.T) {
	const (
		job, step, old  = "sys/fs/cgroup/job/memory.", "sys/fs/cgroup/job/step/memory.", "sys/fs/cgroup/memory/job/memory."
		inUse, reusable = 30, 5
	)
	for name, c := range map[string]struct {
		files []string
		want  int64
	}{
		"others hold some":     {[]string{step + "max", "1000", step + "current", "700"}, 305},
		"a cache is given up":  {[]string{step + "max", "1000", step + "current", "990", step + "stat", "anon 100\nfile 880\nshmem 80\ninactive_file 500\nactive_file 300\nslab_reclaimable 10"}, 825},
		"high is below max":    {[]string{step + "max", "1000", step + "high", "400", step + "current", "100"}, 305},
		"only high":            {[]string{step + "max", "max", step + "high", "400", step + "current", "100"}, 305},
		"a sibling is large":   {[]string{step + "max", "1000", step + "current", "100", job + "max", "5000", job + "current", "4900"}, 105},
		"its use is not shown": {[]string{step + "max", "1000"}, 970},
		"version 1":            {[]string{old + "limit_in_bytes", "1000", old + "usage_in_bytes", "900", old + "stat", "inactive_file 1\ntotal_inactive_file 200"}, 305},
	} {
		assert.Equal(t, c.want, cgroupRoom(files(append(c.files, "proc/self/cgroup", "4:memory:/job\n0::/job/step")...), inUse, reusable), name)
	}
}
