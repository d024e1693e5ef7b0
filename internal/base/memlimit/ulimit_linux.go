package memlimit

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// arena is the step in which the runtime takes address space.
const arena = 64 << 20

// ulimitRoom returns what ulimit -v and ulimit -d leave. They count address space, of
// which the runtime reserves over a gigabyte before it allocates anything.
func ulimitRoom() int64 {
	var size, data, other int64 // in pages
	statm, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(statm), &size, &other, &other, &other, &other, &data) // without /proc they stay 0
	reusable := heapBytes("free") + heapBytes("released")

	room := int64(math.MaxInt64)
	for resource, pages := range map[int]int64{syscall.RLIMIT_AS: size, syscall.RLIMIT_DATA: data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64/2 {
			room = min(room, max(0, int64(limit.Cur)-pages*int64(os.Getpagesize())-arena)+reusable)
		}
	}
	return room
}
