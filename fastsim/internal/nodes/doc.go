// Package nodes is the store of nodes that the general engines share. It knows what happens to a node and its packets,
// and an engine knows only when: the engine is an order of events, which this package sees as a [Schedule].
//
// A [Network] has one [Class] for each kind of node. A class has its nodes' queues, its traffic, its backoff and its
// counters. The engine holds the head-of-line packet (the head) of each busy node, and the packets behind a head are
// just a count. A time is a tick of the engine's epoch; see [record.FineTickBits].
//
// # The life of a packet
//
//  1. The class's [traffic.Feed] says when the packet arrives, and at which node.
//  2. [Class.Wake] makes it the head of an idle node, or [Class.Enqueue] puts it behind a head or refuses it.
//  3. [Class.EndAttempt] takes the outcome of each attempt, and decides whether the packet is delivered, dropped or
//     sent again. It records each delivery.
//  4. [Class.Dequeue] removes it, and the next packet becomes the head.
//
// With slots, a packet arrives at the tick of its slot, and an attempt ends at the tick of the next one.
//
// # Extras
//
// Each of these has one file, and is reached from the steps above, so that every engine has it:
//
//   - protocol.go gives a node's waits and updates its variables, by a protocol's formulas.
//   - age.go keeps each node's age of information.
//   - repeats.go sends a packet a fixed number of times, whatever is heard.
//   - displace.go drops the oldest packet of a full buffer.
//
// A LoRaWAN cell takes step 3 in two parts, since its nodes learn the outcome of an attempt late; see windows.go.
//
// # Batches and fast paths
//
// batch.go takes the packets of a whole slot through those steps, and passing.go counts packets that never need to be
// stored. Both have loops that leave out work, as the engines' fast paths do. Each such loop is used only while
// [Class.IsBasic] holds, so a new feature need only be written into the four steps, and make IsBasic false.
//
// # The whole network
//
// network.go begins a replication, stretch.go turns a stretch into tallies, saved.go saves and restores a state, and
// jam.go decides when to give a burst up.
package nodes
