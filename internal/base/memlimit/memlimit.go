package memlimit

import (
	"fmt"
	"math"
	"runtime/debug"

	"github.com/shirou/gopsutil/v4/mem"

	"github.com/alohabench/alohabench/internal/base/memlimit/process"
)

// Registering here, and not at each call of an engine, means that no run of the program can miss the machine's limit.
func init() { process.SetMachineLimit(machineAvailable) }

// machineAvailable returns the bytes that the machine can still give to the process, with the free part of the
// process's own heap. If the operating system does not say, there is no limit.
func machineAvailable() int64 {
	machine, err := mem.VirtualMemory()
	if err != nil {
		return math.MaxInt64
	}
	return int64(machine.Available) + process.HeapFree()
}

// Available returns the bytes that the process may still take. That is the least of what is left by the machine,
// GOMEMLIMIT, a Slurm job's request, the process's cgroup and those above it, and ulimit.
func Available() int64 { return process.Available() }

// runtimeReserve bytes are assumed to fit whatever the limits, as the Go runtime holds about that much in reserve.
const runtimeReserve = 16 << 20

// Holds reports whether the process may take that many more bytes. It collects the garbage before it says no.
func Holds(bytes int64) bool { return bytes <= runtimeReserve || process.Fits(bytes) }

// Need returns an error if the process may not take that many more bytes. The error begins with things, which names
// in the plural what the bytes are for, such as "300 points".
func Need(bytes int64, things string) error {
	if Holds(bytes) {
		return nil
	}
	return fmt.Errorf("%s need about %d MiB of memory, and %d MiB is available", things, bytes>>20, Available()>>20)
}

// Pace makes the runtime collect garbage before the heap fills seven eighths of the available memory, until restore
// is called. Left alone, the runtime lets the heap double, as it knows of no limit but GOMEMLIMIT.
func Pace() (restore func()) {
	before := debug.SetMemoryLimit(-1)
	paced := process.HeapInUse() + max(runtimeReserve, Available()/8*7)
	debug.SetMemoryLimit(min(before, paced))
	return func() { debug.SetMemoryLimit(before) }
}
