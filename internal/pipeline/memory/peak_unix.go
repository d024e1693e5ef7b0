//go:build unix

package memory

import (
	"runtime"
	"syscall"
)

// Peak returns the most memory that the process has had resident, in bytes.
func Peak() int64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // The call cannot fail with these arguments.
	if runtime.GOOS == "darwin" {
		return usage.Maxrss // macOS counts bytes, and the other systems count KiB.
	}
	return usage.Maxrss << 10
}
