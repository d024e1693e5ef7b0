package memlimit

import (
	"runtime/debug"
	"sync"
	"unsafe"
)

// growing keeps two workers from both counting on the same memory.
var growing sync.Mutex

// slack is left for the rest of the program: the runtime reserves 64 MiB at a time.
const slack = 128 << 20

// negligible bytes are taken without asking.
const negligible = slack / 16

// Grow moves a slice to one of a larger capacity, unless the memory is not there.
func Grow[Element any](slice []Element, capacity int) (grown []Element, fits bool) {
	growing.Lock()
	defer growing.Unlock()
	var element Element
	if bytes := int64(capacity) * int64(unsafe.Sizeof(element)); bytes > negligible && bytes+slack > Available() {
		if debug.FreeOSMemory(); bytes+slack > Available() {
			return slice, false
		}
	}
	return append(make([]Element, 0, capacity), slice...), true
}
