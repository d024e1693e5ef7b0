//go:build !amd64 || purego

package journal

// Replay runs a clock through some events, which are in order of time. Their transitions must exist.
func Replay(c *Clock, transitions []Transition, events []Event) { replayGo(c, transitions, events) }
