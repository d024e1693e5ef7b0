// Package backoff draws how long a head-of-line packet waits before its next attempt.
//
// A packet's phase is the number of its attempts that have failed, up to the cutoff. In each phase the wait is either
// uniform over a contention window, or geometric, as if the packet tossed a coin in every slot. A [Rule] draws waits in
// whole slots, and an [Unslotted] in continuous time. A [Stagger] places the packets of a network that starts jammed.
package backoff
