package process

import (
	"sync"
	"unsafe"
)

const (
	// spareBytes are left for the rest of the program, as the runtime reserves 64 MiB at a time.
	spareBytes = 128 << 20
	// negligibleBytes are allocated without a look at the limits.
	negligibleBytes = spareBytes / 16
)

// growing keeps two goroutines from both counting on the same free memory.
var growing sync.Mutex

// Grow copies a slice to a new one of a larger capacity. If the memory is not there, it returns the old slice and
// false.
func Grow[Element any](slice []Element, capacity int) (grown []Element, fits bool) {
	growing.Lock()
	defer growing.Unlock()
	var element Element
	bytes := int64(capacity) * int64(unsafe.Sizeof(element))
	if bytes > negligibleBytes && !Fits(bytes+spareBytes) {
		return slice, false
	}
	return append(make([]Element, 0, capacity), slice...), true
}
