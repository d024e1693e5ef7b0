package fastsim

import "github.com/alohabench/alohabench/internal/base/tally"

// These types hold what a run counted. Each is an alias, whose fields are documented where it is declared.
type (
	// Counts is the result of one replication, over its measured slots.
	Counts = tally.Counts
	// Tally counts the arrivals, attempts, successes and losses in a stretch of slots.
	Tally = tally.Tally
	// Background is how the steady classes of a network fared before its burst, and after it.
	Background = tally.Background
	// AccessDelays describes the times that packets spent at the head of their queues.
	AccessDelays = tally.AccessDelays
	// DelayBin counts the packets whose delay was from Low to High slots.
	DelayBin = tally.DelayBin
	// AgeBin says how long the nodes had an age of information from Low to High slots.
	AgeBin = tally.AgeBin
	// PhaseTally counts what head-of-line packets did in one phase.
	PhaseTally = tally.PhaseTally
	// Streaks describes the runs of successes by one node.
	Streaks = tally.Streaks
	// CellTally is the part of a Tally that only a LoRaWAN cell counts.
	CellTally = tally.CellTally
	// Fates counts some packets that have left their devices, and those of them that were lost.
	Fates = tally.Fates
	// Deployment describes the devices of a cell, as one replication placed them.
	Deployment = tally.Deployment
	// Device is one device of a cell, with its packets.
	Device = tally.Device
	// Control is a control variate: a quantity whose expectation the model gives.
	Control = tally.Control
	// ControlKind says when a control's Observed and Expected have the same mean.
	ControlKind = tally.ControlKind
)

// These are the kinds of control variate.
const (
	EventCount  = tally.EventCount  // a number of events
	QueueSum    = tally.QueueSum    // events, each weighted by a queue length or a wait
	StateChange = tally.StateChange // the change in part of the state
	Weighted    = tally.Weighted    // observed less expected events, weighted by the state before each slot
)
