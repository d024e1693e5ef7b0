//go:build !purego

package journal

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C ../asmgen ./journal -out ../journal/kernel_amd64.s -stubs ../journal/kernel_amd64.go -pkg journal

// Replay runs a clock through some events, which are in order of time. Their transitions must exist.
func Replay(c *Clock, transitions []Transition, events []Event) {
	if !cpu.X86.HasAVX2 || len(events) == 0 {
		replayGo(c, transitions, events)
		return
	}
	replayAVX2((*byte)(unsafe.Pointer(c)), (*byte)(unsafe.Pointer(&transitions[0])), (*byte)(unsafe.Pointer(&events[0])), len(events))
}
