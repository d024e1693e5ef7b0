package room

import (
	"fmt"
	"runtime/debug"
)

// Need refuses some things, named in the plural, if the bytes that they will take are not there.
func Need(bytes int64, things string) error {
	if bytes <= negligible || bytes <= Available() {
		return nil
	}
	debug.FreeOSMemory()
	if available := Available(); bytes > available {
		return fmt.Errorf("%s need about %d MiB of memory, and %d MiB is available", things, bytes>>20, available>>20)
	}
	return nil
}
