//go:build !linux

package memlimit

import "math"

// ulimitRoom finds no limit, as only Linux holds a process to those of ulimit.
func ulimitRoom() int64 { return math.MaxInt64 }
