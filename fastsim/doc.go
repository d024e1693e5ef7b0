// Package fastsim simulates buffered slotted Aloha with K-exponential backoff,
// exactly, at a cost that follows the number of events and not of nodes.
//
// A [Config] describes a network, its start and the length of a run. [Run]
// spreads replications of it over the cores and returns their [Counts], which
// package estimate turns into intervals. A [Walker] runs a network from saved states
// instead, for the sampling of rare events. With a [Burst], each node gets one packet
// in place of step 1 below, and a replication lasts until all have left.
//
// One slot, in order:
//
//  1. Each node receives a packet with probability Load/Nodes. A packet that
//     finds its buffer empty is at the head, in phase 0. One that finds it full
//     is lost.
//  2. Busy nodes and the backlog are counted.
//  3. Each head packet in phase i is sent with probability Q0·Q^i or, with a
//     ContentionWindow, when the wait that it drew is over. It picks a channel.
//  4. A sender that is alone on its channel succeeds, unless the receiver fails it, and its
//     next packet is at the head, in phase 0, from the next slot. The others each move one phase
//     deeper, up to the cutoff, and are silent for Wait slots before they back off. A
//     packet that has used MaxAttempts is lost.
//
// Counts depend on the Config and the index of the replication alone: not on
// the workers, the processor or the operating system.
package fastsim
