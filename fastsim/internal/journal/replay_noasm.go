//go:build !amd64 || purego

package journal

// Replay runs a clock through events that are in order of time, and adds its readings to their transitions. Every
// event's Transition must be a valid index.
func Replay(clock *Clock, transitions []Transition, events []Event) {
	replayGo(clock, transitions, events)
}
