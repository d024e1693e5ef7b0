// Package rounds is the order of events for protocols that the receiver steers. It has the same nodes, traffic and
// records as packages slotted and continuous, and a [receiver.Frame] for its receiver.
//
// # State
//
// The protocol's variables are in a [protocol.Machine]. The head-of-line packets (the heads) of the busy nodes are in
// one list, in no order, with the senders of the present round first. A time is a tick of package nodes.
//
// # One round
//
// Engine.run, in round.go, is the plain loop:
//
//  1. The packets of the round's first slot arrive. With carrier sensing, they are those of its first instant.
//  2. The protocol gives the round's slots and the probability of sending, and the senders are drawn among the heads.
//  3. The protocol gives each sender's copies. The receiver draws their places, and decides the round at once, since
//     with carrier sensing the outcome says how long the round is.
//  4. The packets of the other slots arrive. They take no part in the round.
//  5. The attempts end, and the packets that were delivered or dropped leave.
//  6. The protocol updates its variables.
//
// A stretch may end within a round. Everything that is counted of a round's attempts belongs to the stretch in which
// the round ends. If an outage begins or ends within a round, the receiver decides the round again.
//
// # Cost
//
// A round costs its arrivals and its copies: senders.go draws the senders without a visit to the other heads, and the
// receiver does not visit the empty places of a large frame.
//
// # Fast paths
//
// These make exactly the draws of the plain loop:
//
//   - skipIdleRounds stands for rounds that have no sender and no arrival, once such a round changes no variable.
//   - admitBefore takes the arrivals of many slots at once, if there is one class.
//   - runFastPath stands for run, where every round is one slot on one plain channel.
//
// With such rounds, the senders of a collision are only counted, and not picked, if a failure changes nothing at a
// node.
package rounds
