//go:build !unix

package memory

import "runtime"

// Peak returns the memory that the process has taken from the system, in bytes.
func Peak() int64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.Sys)
}
