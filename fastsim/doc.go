// Package fastsim simulates buffered Aloha networks exactly, at a cost that follows the number of events and not the
// number of nodes.
//
// A [Config] describes a network, its start and the length of a run. [Run] spreads replications of it over the cores
// and returns their [Counts], which package estimate turns into intervals. A [Walker] instead runs a network from saved
// states, for the sampling of rare events. An [Outage] runs one whose receiver can go down, and a [Stepper] runs one
// for as long as its caller goes on asking.
//
// # One slot
//
// With slotted access, each slot has these steps, in this order:
//
//  1. Packets arrive. With random traffic each node gets one with probability Load/Nodes, and with periodic traffic
//     when its timer says so; a saturated node always has one. A packet that finds its node empty is the head-of-line
//     packet, in phase 0. One that finds the buffer full is lost.
//  2. The busy nodes and the backlog are counted.
//  3. Each head-of-line packet in phase i is sent with probability Q0·Q^i or, with a ContentionWindow, when the wait
//     that it drew is over. A SendRule or a WindowRule can give each phase's value instead. Each sender picks a
//     channel.
//  4. A sender succeeds if it is alone on its channel, or if the receiver captures or decodes it among others, unless
//     the receiver then fails it. Its next packet is at the head, in phase 0, from the next slot on.
//  5. Each other sender moves one phase deeper, up to the Cutoff, and is silent for Wait slots before it backs off. A
//     packet that has used MaxAttempts is lost.
//
// With a [Burst], each node gets just one packet in step 1, and a replication lasts until all have left. With unslotted
// access or carrier sensing, the same rules apply in continuous time, and a slot is only the unit of time. A network
// may have several classes of nodes, each with its own traffic and backoff, which share the receiver.
//
// A Protocol with a wait gives the waits of steps 3 and 5 by a formula, from each node's own variables. With
// DropOldest, a packet that finds the buffer full displaces the head. With Repeats, a head stays until it has been sent
// that often.
//
// A network whose Protocol the receiver steers has rounds of one or more slots in place of steps 3 to 5. The senders of
// a round are drawn in its first slot, and their packets leave with its last.
//
// A LoRaWAN cell is pure Aloha with gateways as its receiver. Its [CellTally] says when a packet counts there.
//
// # Repeatability
//
// Counts depend only on the Config, the index of the replication and [EngineVersion]: not on the workers, the processor
// or the operating system.
//
// # Memory
//
// Memory does not grow with the length of a run, with two exceptions: the arrival times of packets that wait in very
// large buffers, and the table of phases when Q is very near 1. A run ends with an error if those would pass
// GOMEMLIMIT, or a limit that a cgroup, ulimit or a Slurm job sets. In a program that also imports package estimate or
// verify, the machine's free memory is such a limit too.
package fastsim
