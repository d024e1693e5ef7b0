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
	if !tryKernel(clock, transitions, events) {
		replayGo(clock, transitions, events)
	}
}

// tryKernel stands for replayGo. It does nothing, and returns false, if the processor cannot run the kernel or there
// are no events.
func tryKernel(clock *Clock, transitions []Transition, events []Event) (ran bool) {
	if !cpu.X86.HasAVX2 || len(events) == 0 {
		return false
	}
	replayAVX2(
		(*byte)(unsafe.Pointer(clock)),
		(*byte)(unsafe.Pointer(&transitions[0])),
		(*byte)(unsafe.Pointer(&events[0])),
		len(events),
	)
	return true
}
