// Package claims states what the gate tests: that the simulator is right, the claims of Lee and Dai's
// paper, Bianchi's model, Abramson's formula, and this project's own claims.
//
// A [Claim] has a statement in our words, the checks that test it at the gate's fixed points, and the
// checks that test it at a user's own network. A check reads "what is measured is <rule> what is
// predicted". To add a claim, add it to one of the lists that [All] joins, and run go generate ./verify.
// The ledger has the label and the lengths of every run, so a check whose run changes is recorded again.
//
// The paper is T. T. Lee and L. Dai, "Stability and Throughput of Buffered Aloha with Backoff". A number
// in brackets is one of its equations, and these are its symbols:
//
//	n, λ, λ̂   the nodes, the packets that reach one node in a slot, and the load n·λ
//	q, K      the backoff factor and the cutoff: in phase i ≤ K, a packet is sent with probability q^i
//	p, G, G_t the probability that an attempt succeeds, the mean attempts in a slot, and those expected in slot t
//	ρ, f₀     the share of nodes that have a packet, and the share of a packet's service that is in phase 0
//	p_L, p_S  the larger and the smaller root of p = exp(−λ̂/p): the desired stable point, and the unstable one
//	p_A       the undesired stable point, to which p tends once it has fallen below p_S
//	q_l, q_u  the ends of the absolute stable region S
//	q_u*      the upper end of the asymptotic stable region S*
package claims
