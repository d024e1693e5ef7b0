// Package room finds how much more memory the process may take.
package room

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"

	"github.com/shirou/gopsutil/v4/mem"
)

// Available returns the least that is left, in bytes, by the machine, GOMEMLIMIT, a Slurm
// job's request, the process's cgroup and those above it, and ulimit.
func Available() int64 {
	available := min(debug.SetMemoryLimit(-1), slurmLimit(), cgroupLimit(os.DirFS("/"))) - heapBytes("objects")
	if machine, err := mem.VirtualMemory(); err == nil {
		available = min(available, int64(machine.Available)+heapBytes("free"))
	}
	return max(0, min(available, ulimitRoom()))
}

func heapBytes(class string) int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/" + class + ":bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// slurmLimit matters where a site enforces requests without cgroups.
func slurmLimit() int64 {
	number := func(variable string) int64 {
		value, _ := strconv.ParseInt(os.Getenv(variable), 10, 32) // 0 outside a job
		return value
	}
	mebibytes := number("SLURM_MEM_PER_NODE")
	if mebibytes <= 0 {
		mebibytes = number("SLURM_MEM_PER_CPU") * max(1, number("SLURM_CPUS_ON_NODE"))
	}
	if mebibytes <= 0 || mebibytes > 1<<40 {
		return math.MaxInt64
	}
	return mebibytes << 20
}

// cgroupLimit returns the least limit on the way from the process's group to the root. A
// group that a container hides has no files here, and outside Linux none has.
func cgroupLimit(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		mount, file := "sys/fs/cgroup", "memory.max"
		switch {
		case len(fields) < 3:
			continue
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		case fields[1] != "":
			continue
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join(mount, group, file))
			if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
				least = min(least, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}
