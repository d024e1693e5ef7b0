// Package chain computes exact results for slotted Aloha from Markov chains. It draws no random numbers and shares
// no logic with the engines, so the simulators and their confidence intervals are checked against it.
//
// Each function takes a fastsim.Network. There are two chains:
//
//   - The chain of the nodes holds every node's queue length and backoff, so it suits up to four nodes. [Solve]
//     lists the states that can be reached, and finds their stationary distribution by Gauss–Seidel iteration.
//   - The chain of the backlog holds only the number of nodes that have a packet. That is the whole state of a
//     network with cutoff 1 and buffers of one packet, whatever its size. [SolveSingle] gives its steady state,
//     [TimeToLevel] a mean hitting time, and [AfterOutage] the mean time and loss of a recovery.
//
// All times are in slots, and all rates are per slot.
package chain
