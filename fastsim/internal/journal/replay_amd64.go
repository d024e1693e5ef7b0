//go:build !purego

package journal

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C ../asmgen ./journal -out ../journal/kernel_amd64.s -stubs ../journal/kernel_amd64.go -pkg journal

// Replay runs a clock through events that are in order of time, and adds its readings to their transitions. Every
// event's Transition must be a valid index, as the assembly kernel does not check it.
func Replay(clock *Clock, transitions []Transition, events []Event) {
	if !cpu.X86.HasAVX2 || len(events) == 0 {
		replayGo(clock, transitions, events)
		return
	}
	replayAVX2(
		(*byte)(unsafe.Pointer(clock)),
		(*byte)(unsafe.Pointer(&transitions[0])),
		(*byte)(unsafe.Pointer(&events[0])),
		len(events),
	)
}
