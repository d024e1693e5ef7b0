package process

import (
	"math"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
)

// machineLimit returns the bytes that the machine can still give to the process.
var machineLimit = func() int64 { return math.MaxInt64 }

// SetMachineLimit makes [Available] respect the machine's memory too. The function available returns the bytes that
// the machine can still give to the process. SetMachineLimit must be called while the program is being initialized.
func SetMachineLimit(available func() int64) { machineLimit = available }

// Available returns the bytes that the process may still take under the tightest of its limits.
func Available() int64 {
	inUse := HeapInUse()
	goMemLimit := debug.SetMemoryLimit(-1) // A negative argument only reads the limit.
	return max(0, min(
		goMemLimit-inUse,
		slurmLimit()-inUse,
		cgroupAvailable(os.DirFS("/"), inUse, HeapFree()),
		ulimitAvailable(),
		machineLimit(),
	))
}

// Fits reports whether the process may take that many more bytes. It collects the garbage before it says no.
func Fits(bytes int64) bool {
	if bytes <= Available() {
		return true
	}
	debug.FreeOSMemory()
	return bytes <= Available()
}

// HeapInUse returns the bytes of the heap that hold objects, live or not yet collected.
func HeapInUse() int64 { return heapBytes("objects") }

// HeapFree returns the bytes of the heap that count against the process, but that it can use again.
func HeapFree() int64 { return heapBytes("free") }

// heapBytes returns the size of one of the runtime's classes of heap memory.
func heapBytes(class string) int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/" + class + ":bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// slurmLimit returns the bytes that the Slurm job asked for, or the largest int64 outside a job. The request matters
// where a site enforces it without cgroups.
func slurmLimit() int64 {
	perNode := numberInEnvironment("SLURM_MEM_PER_NODE")
	allCPUs := numberInEnvironment("SLURM_MEM_PER_CPU") * max(1, numberInEnvironment("SLURM_CPUS_ON_NODE"))
	// A job asks in one way only. If both variables are set, one was inherited from the allocation that submitted the
	// job, and nothing says which. Taking the larger refuses no work that fits.
	mebibytes := max(perNode, allCPUs)
	const mostMebibytes = 1 << 40 // More is no real request, and could overflow as bytes.
	if mebibytes <= 0 || mebibytes > mostMebibytes {
		return math.MaxInt64
	}
	return mebibytes << 20
}

// numberInEnvironment returns the value of an environment variable, or 0 if the variable is not a number.
func numberInEnvironment(variable string) int64 {
	value, _ := strconv.ParseInt(os.Getenv(variable), 10, 32)
	return value
}
