// Package memory keeps large networks from exhausting the machine.
package memory

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/shirou/gopsutil/v4/mem"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/predict"
)

// overhead covers the program itself.
const overhead = 32 << 20

// Available returns the least of the machine's free memory, the container's
// limit and GOMEMLIMIT, in bytes.
func Available() int64 {
	available := debug.SetMemoryLimit(-1)
	if machine, err := mem.VirtualMemory(); err == nil {
		available = min(available, int64(machine.Available))
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path) // absent outside a Linux container
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
			available = min(available, limit)
		}
	}
	return available
}

// Workers lowers the workers wanted, where zero means one for each core, to
// those that fit. It is an error if not even one does.
func Workers(config fastsim.Config, wanted int, available int64) (int, error) {
	// A queue length; then a name, a starting backlog and an arrival time.
	perNode := int64(4)
	if config.Observe.Delays || config.Buffer > 0 || config.MaxAttempts > 0 {
		perNode += 4 + 4 + 8
	}
	// The scheduler's phase and link, a distant slot, and a place among a slot's senders.
	if predict.Scheduled(config.Network) {
		perNode += 4 + 4 + 8
	}
	if config.Channels > 1 {
		perNode += 12
	}
	if config.Observe.Fairness {
		perNode += 4 + 8
	}
	// Twice that, as the last run's engine may not have been collected yet.
	each := 2 * perNode * int64(max(1, config.Nodes))
	fit := (available - overhead) / each
	if fit < 1 {
		return 0, fmt.Errorf("%d nodes need about %d MiB of memory, and %d MiB is available", config.Nodes, (each+overhead)>>20, available>>20)
	}
	return int(min(fit, int64(cmp.Or(wanted, runtime.GOMAXPROCS(0))))), nil
}
