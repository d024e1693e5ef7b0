// Package analytic evaluates the formulas of T. T. Lee and L. Dai, "Stability and Throughput of Buffered Aloha with
// Backoff" (arXiv:0804.3486). "The paper" means that one, and numbers in brackets are its equations.
//
// [Analyze] gives what the paper predicts for a [Network], and [Approximate] gives the paper's own approximations to
// those values. The paper treats the queues as independent, so even its exact forms only approximate the protocol.
// Package verify measures by how much.
//
// Other functions go beyond the paper. [Saturate] is exact for the protocol when no buffer is ever empty. [Refine]
// corrects the paper's largest error. [Bianchi] and [BianchiSensing] are the usual model of backoff from a contention
// window, and [Abramson] is the usual model of Aloha without slots.
//
// Every function is pure. Bad input gives an error. A quantity that does not exist for a valid network is NaN, and null
// in JSON. Times are in slots and rates are per slot, unless a comment says otherwise.
//
// # Notation
//
//	n   the number of nodes
//	λ̂   the load: arrivals per slot over all nodes
//	λ   arrivals per slot at one node, λ̂/n
//	q   the backoff factor
//	K   the cutoff, which is the last phase of backoff
//	p   the probability that an attempt succeeds
//	G   the attempt rate: attempts per slot over all nodes
//	fᵢ  the share of its time that a head-of-line packet spends in phase i; 1/f₀ is its mean service time
//	ρ   the offered load of one queue, λ/f₀, which is the share of time that a stable queue is busy
package analytic
