// Package figures redraws Figs. 3 to 16 of the paper from this project's formulas and simulations, and adds four
// figures of its own. The paper is Tony T. Lee and Lin Dai, "Stability and Throughput of Buffered Aloha with
// Backoff", arXiv:0804.3486, 2008. Numbers in brackets, such as (6), are its equations.
//
// A [Request] names the figures and a folder, and [Request.Run] writes their files. Each figure is one function
// that returns a chart.Figure: those that need only formulas are in theory.go and regions.go, the paper's
// simulations are in simulated.go, and the four additions are in extra.go. All get their numbers from a source
// (source.go). To add a figure, write such a function and list it in the catalogue (figures.go).
//
// The notation is the paper's. There are n nodes, and the load is the number of packets that arrive in a slot at
// all of them together. A head-of-line packet that has collided i times is sent with probability q^min(i, K),
// where q is the backoff factor and K the cutoff. K = 1 is geometric retransmission, and K = ∞ is exponential
// backoff. An attempt succeeds with probability p, there are G attempts in a slot, and ρ is the share of nodes
// that have a packet.
package figures
