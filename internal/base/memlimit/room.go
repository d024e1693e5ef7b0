// Package memlimit finds how much more memory the process may take.
package memlimit

import (
	"math"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"strconv"

	"github.com/shirou/gopsutil/v4/mem"
)

// Available returns the least that is left, in bytes, by the machine, GOMEMLIMIT, a Slurm
// job's request, the process's cgroup and those above it, and ulimit.
func Available() int64 {
	available := min(debug.SetMemoryLimit(-1), slurmLimit()) - heapBytes("objects")
	available = min(available, cgroupRoom(os.DirFS("/"), heapBytes("objects"), heapBytes("free")))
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
	// A job asks in one way only. If both are set, one is inherited from the allocation that submitted
	// it, and nothing says which; the larger refuses no work that fits.
	mebibytes := max(number("SLURM_MEM_PER_NODE"), number("SLURM_MEM_PER_CPU")*max(1, number("SLURM_CPUS_ON_NODE")))
	if mebibytes <= 0 || mebibytes > 1<<40 {
		return math.MaxInt64
	}
	return mebibytes << 20
}
