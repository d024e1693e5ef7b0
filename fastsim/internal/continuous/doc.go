// Package continuous has the orders of events for time that has no slots: pure (unslotted) Aloha, and carrier sensing.
// Each is a next-event simulation, with the same nodes, traffic, backoffs and receiver as package slotted. A slot is
// only the unit of time.
//
// # State
//
// Time is a whole number of ticks; calendar.go says how it stays exact in a long run. The nodes and their queues are in
// package nodes. Every head-of-line packet (a head) is either waiting for its next attempt or being sent. A calendar
// holds the coming attempts of pure Aloha; timetable.go says how an event costs the same however many are waiting.
// events.go has what both kinds of access share.
//
// # Order of events
//
// In pure Aloha (unslotted.go), the events of one instant come in this order:
//
//  1. Attempts end. A failed head draws its next wait; a head that leaves is followed by the next packet, if any.
//  2. Packets arrive. One that finds its node idle draws its first wait, from the end of the node's silence.
//  3. Attempts begin.
//
// A LoRaWAN cell (cell.go) is pure Aloha whose receiver is package cell. Receive windows open between steps 1 and 2,
// and a head that asks for an answer leaves or backs off only then.
//
// With carrier sensing (sensing.go), all nodes see the same steps, each of which is an idle slot or a busy period:
//
//  1. The heads that are due are the step's senders. The receiver decides which fail, and so how long the step is.
//  2. Packets arrive during the step. Their waits count from its end.
//  3. The step ends, and its senders leave or back off. Windows count down only in idle slots, and coins in every step.
//
// # Fast paths
//
// Each of these makes exactly the draws of the plain loop, run, that it stands for:
//
//   - unslotted.runFastPath serves packets that have no first wait and are never retried, a block at a time.
//   - unslotted.deliverAlone serves an attempt during which nothing else happens.
//   - sensing.runFastPath serves one class with windows, while few nodes contend.
package continuous
