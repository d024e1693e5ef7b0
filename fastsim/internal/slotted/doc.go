// Package slotted is the order of events for time that has slots. It is a next-event simulation: each head-of-line
// packet (a head) draws the slot of its next attempt at once, and the engine jumps from one event to the next.
//
// # State
//
// Every busy node has exactly one head on a timing wheel, the calendar, at the slot of its next attempt. A head carries
// its class and its count of failures. The rest of the state is in package nodes, whose ticks are slots here. The
// engine knows no particular kind of traffic, backoff or receiver.
//
// # One slot
//
// Engine.step, in slot.go, is the plain loop:
//
//  1. The clock moves to the next slot that has an arrival or an attempt.
//  2. The slot's packets arrive. Each one that finds its node idle becomes a head, and draws its first wait.
//  3. The heads that are due are taken from the calendar, and the receiver decides which of them fail.
//  4. The others leave, and the packets behind them draw a first wait, from the next slot on.
//  5. Each failed head is dropped if it has met the retry limit, and otherwise draws its next wait.
//
// # Fast paths
//
// These make exactly the draws of the plain code:
//
//   - runFastPath stands for step, with one class of Bernoulli traffic and one plain channel.
//   - retryFew stands for settleAll, when only a few packets have failed.
package slotted
