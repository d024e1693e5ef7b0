// Package continuous is the general engine where time has no slots: pure Aloha, and carrier sensing.
// It has the same backoffs, receiver, timers and books as package events.
//
// nodes.go and arrivals.go are what the two kinds of access share. unslotted.go and sensing.go
// are each one's order of events. calendar.go says how time stays exact in a long run.
package continuous
