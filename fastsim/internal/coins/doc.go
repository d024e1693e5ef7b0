// Package coins is the engine for identical nodes that toss coins on one channel: in each slot, a head-of-line packet
// (a head) in phase i is sent with a probability s_i. It samples that model exactly, at a cost that follows the number
// of events and not of nodes.
//
// # State
//
// Such nodes differ only by their phase and their queue length, so the state is one array of queue lengths, kept sorted
// by phase (nodes.go). No node has a scheduled time, and most runs give no node an identity.
//
// Coins are not tossed one by one. For arrivals, a geometric variate counts the (slot, node) pairs until the next one.
// For attempts, whose probability differs by phase, picture a line of tiny cells that are each hit with the same
// probability. A busy node covers cells in proportion to −ln(1−s_i), and sends if any of them is hit. Geometric
// variates jump from hit to hit. Cells are counted in integers, so no rounding builds up as nodes come and go.
//
// # One slot
//
// Engine.simulateSlot, in slot.go, is the plain loop:
//
//  1. The slot's packets arrive. One that finds its node idle wakes the node in phase 0.
//  2. The busy nodes and the packets are counted.
//  3. The senders are found. A lone sender's packet leaves, and its next packet is in phase 0. Otherwise each sender
//     moves one phase deeper, up to the cutoff.
//  4. The packets that have met the retry limit are dropped.
//
// # Fast paths
//
// Each of these stands for simulateSlot where it is quicker. They sample the same process, though not always with the
// same draws. method.go chooses among them after each stretch.
//
//   - skipQuietSlots, absorbArrivals and retryAlone (skip.go) take slots with no event, or with one lone sender.
//   - stepMasked and stepMaskedReporting (masked*.go) take every slot when the cutoff is 1, with few branches.
//   - stepCalendar and stepCalendarInFull (calendar*.go) take every slot while at most 64 nodes are busy.
//
// # Control variates
//
// The engine reports its events (report.go) to a census of the nodes (census.go, moves.go), which works out how many
// of each kind the model expected. controls.go and weighted.go turn the differences into control variates.
package coins
