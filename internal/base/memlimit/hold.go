package memlimit

import (
	"fmt"
	"runtime/debug"
)

// inHand bytes are taken to be there whatever the limits, as the runtime holds about that much in reserve.
const inHand = 16 << 20

// Holds reports whether some more bytes fit, if need be once the garbage is collected.
func Holds(bytes int64) bool {
	if bytes <= inHand || Available() >= bytes {
		return true
	}
	debug.FreeOSMemory()
	return Available() >= bytes
}

// Need refuses some things, named in the plural, if the bytes that they will take are not there.
func Need(bytes int64, things string) error {
	if Holds(bytes) {
		return nil
	}
	return fmt.Errorf("%s need about %d MiB of memory, and %d MiB is available", things, bytes>>20, Available()>>20)
}

// Pace has garbage collected before it fills what is available, until restore is called. Left
// alone, the runtime lets the heap double, as it knows of no limit but GOMEMLIMIT.
func Pace() (restore func()) {
	before := debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(before, heapBytes("objects")+max(inHand, Available()/8*7)))
	return func() { debug.SetMemoryLimit(before) }
}
