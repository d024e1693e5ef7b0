//go:build !linux

package process

import "math"

// ulimitAvailable finds no limit, as only Linux holds a process to the memory limits of ulimit.
func ulimitAvailable() int64 { return math.MaxInt64 }
