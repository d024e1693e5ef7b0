// Package record holds what all the engines share about a replication: the [Spec] that they are built from, and the
// counters that they write to.
//
// An engine simulates a replication as a series of stretches. A [Stretch] is a run of slots so short that its integer
// counters cannot overflow, and that the caller can soon notice a cancellation. The [Log] turns each finished stretch
// into a tally, and keeps the clock and the backlog between stretches. [Delays], [AccessDelays], [Ages], [Observer] and
// [ControlTable] keep the records that only some runs ask for, and [Saved] is the state of a network that can be
// resumed.
package record
