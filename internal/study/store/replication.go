package store

import "github.com/alohabench/alohabench/fastsim"

// This file is the stored format of one replication; see format.go. A window is one of the equal
// periods that it is counted in, and a burst has one. [fastsim.Counts] says what each count means.
// Version 1 has only initial_backlog, counts, sums and delays. Version 3 adds missed, captured, late,
// unheard, classes and unused.

type control struct {
	Name     string    `json:"name"`
	Group    int       `json:"group"`
	Kind     string    `json:"kind"`
	Observed []float64 `json:"observed"`
	Expected []float64 `json:"expected,omitempty"`
}

type replication struct {
	Engine            int           `json:"engine,omitempty"` // absent from version 1, where it is the envelope's
	InitialBacklog    int64         `json:"initial_backlog"`
	Counts            [][5]int64    `json:"counts"`           // by window: slots, arrivals, successes, losses, backlog
	Sums              [][4]float64  `json:"sums"`             // by window: attempts, busy slots, packet slots, delay
	Delays            [][3]int64    `json:"delays,omitempty"` // by bin: low, high, packets
	Controls          []control     `json:"controls,omitempty"`
	Collisions        []int64       `json:"collisions,omitempty"` // by window; absent from version 1
	Missed            []int64       `json:"missed,omitempty"`     // by window, if there were any
	Captured          []int64       `json:"captured,omitempty"`   // likewise
	Late              []int64       `json:"late,omitempty"`       // likewise
	Unheard           float64       `json:"unheard,omitempty"`
	Classes           []replication `json:"classes,omitempty"`
	Fairness          float64       `json:"fairness,omitempty"`
	DeliveredAttempts float64       `json:"delivered_attempts,omitempty"`
	Unused            float64       `json:"unused,omitempty"`
	Jammed            bool          `json:"jammed,omitempty"`
}

func newReplication(c fastsim.Counts, burst bool) replication {
	stored := replication{InitialBacklog: c.InitialBacklog, Fairness: c.Fairness, DeliveredAttempts: c.DeliveredAttempts, Jammed: c.Jammed, Unheard: c.Unheard, Unused: c.Unused}
	if burst {
		c.Windows = []fastsim.Tally{c.Tally}
	}
	for _, k := range c.Controls {
		stored.Controls = append(stored.Controls, control{k.Name, k.Group, string(k.Kind), k.Observed, k.Expected})
	}
	for _, w := range c.Windows {
		stored.Counts = append(stored.Counts, [5]int64{w.Slots, w.Arrivals, w.Successes, w.Losses, w.Backlog})
		stored.Sums = append(stored.Sums, [4]float64{w.Attempts, w.BusySlots, w.PacketSlots, w.DelaySum})
		if c.Collisions > 0 {
			stored.Collisions = append(stored.Collisions, w.Collisions)
		}
		if c.Missed > 0 {
			stored.Missed = append(stored.Missed, w.Missed)
		}
		if c.Captured > 0 {
			stored.Captured = append(stored.Captured, w.Captured)
		}
		if c.Late > 0 {
			stored.Late = append(stored.Late, w.Late)
		}
	}
	for _, bin := range c.Delays {
		stored.Delays = append(stored.Delays, [3]int64{bin.Low, bin.High, bin.Packets})
	}
	for _, class := range c.Classes {
		stored.Classes = append(stored.Classes, newReplication(class, burst))
	}
	return stored
}

func (stored replication) counts(burst bool) fastsim.Counts {
	at := func(byWindow []int64, i int) int64 {
		if i < len(byWindow) {
			return byWindow[i]
		}
		return 0
	}
	c := fastsim.Counts{InitialBacklog: stored.InitialBacklog, Fairness: stored.Fairness, DeliveredAttempts: stored.DeliveredAttempts, Jammed: stored.Jammed, Unheard: stored.Unheard, Unused: stored.Unused}
	for i := range min(len(stored.Counts), len(stored.Sums)) {
		n, s := stored.Counts[i], stored.Sums[i]
		window := fastsim.Tally{
			Slots: n[0], Arrivals: n[1], Successes: n[2], Losses: n[3], Backlog: n[4],
			Attempts: s[0], BusySlots: s[1], PacketSlots: s[2], DelaySum: s[3],
		}
		window.Collisions, window.Missed, window.Captured, window.Late = at(stored.Collisions, i), at(stored.Missed, i), at(stored.Captured, i), at(stored.Late, i)
		c.Windows, c.Tally = append(c.Windows, window), c.Then(window)
	}
	for _, bin := range stored.Delays {
		c.Delays = append(c.Delays, fastsim.DelayBin{Low: bin[0], High: bin[1], Packets: bin[2]})
	}
	for _, k := range stored.Controls {
		c.Controls = append(c.Controls, fastsim.Control{Name: k.Name, Group: k.Group, Kind: fastsim.ControlKind(k.Kind), Observed: k.Observed, Expected: k.Expected})
	}
	if burst {
		c.Windows = nil
	}
	for _, class := range stored.Classes {
		c.Classes = append(c.Classes, class.counts(burst))
	}
	return c
}
