package process

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// arenaBytes is the step in which the Go runtime takes address space.
const arenaBytes = 64 << 20

// ulimitAvailable returns the bytes that ulimit -v and ulimit -d leave. Those limits count address space, of which the
// runtime reserves over a gigabyte before it allocates anything.
func ulimitAvailable() int64 {
	// The total size is the first number in statm, and the data is the sixth. Without /proc, both stay 0.
	var totalPages, dataPages, skipped int64
	statm, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(statm), &totalPages, &skipped, &skipped, &skipped, &skipped, &dataPages)
	return min(availableUnder(syscall.RLIMIT_AS, totalPages), availableUnder(syscall.RLIMIT_DATA, dataPages))
}

// availableUnder returns the bytes that one resource limit leaves, given the pages that already count against it.
func availableUnder(resource int, usedPages int64) int64 {
	var limit syscall.Rlimit
	err := syscall.Getrlimit(resource, &limit)
	if err != nil || limit.Cur >= math.MaxInt64/2 {
		return math.MaxInt64
	}
	unmapped := int64(limit.Cur) - usedPages*int64(os.Getpagesize())
	reusable := HeapFree() + heapBytes("released")
	return max(0, unmapped-arenaBytes) + reusable
}
