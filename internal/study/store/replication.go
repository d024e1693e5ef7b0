package store

import "github.com/alohabench/alohabench/fastsim"

// replication is the stored form of a fastsim.Counts, and the store's only type for counts. Its lists
// have an item for each window, which is one of the equal periods that a replication is counted in.
//
// Version 1 has only initial_backlog, counts, sums and delays. Version 3 adds missed, captured, late,
// unheard, classes and unused.
type replication struct {
	Engine         int          `json:"engine,omitempty"` // in version 1, the envelope has the engine version
	InitialBacklog int64        `json:"initial_backlog"`
	Counts         [][5]int64   `json:"counts"`           // slots, arrivals, successes, losses, backlog
	Sums           [][4]float64 `json:"sums"`             // attempts, busy slots, packet slots, delay
	Delays         [][3]int64   `json:"delays,omitempty"` // for each bin of the histogram: low, high, packets
	Controls       []control    `json:"controls,omitempty"`

	// Each of these lists is left out if all its counts are zero.
	Collisions []int64 `json:"collisions,omitempty"`
	Missed     []int64 `json:"missed,omitempty"`
	Captured   []int64 `json:"captured,omitempty"`
	Late       []int64 `json:"late,omitempty"`

	Unheard           float64       `json:"unheard,omitempty"`
	Classes           []replication `json:"classes,omitempty"`
	Fairness          float64       `json:"fairness,omitempty"`
	DeliveredAttempts float64       `json:"delivered_attempts,omitempty"`
	Unused            float64       `json:"unused,omitempty"`
	Jammed            bool          `json:"jammed,omitempty"`
}

// control has the fields of fastsim.Control, with their stored names.
type control struct {
	Name     string              `json:"name"`
	Group    int                 `json:"group"`
	Kind     fastsim.ControlKind `json:"kind"`
	Observed []float64           `json:"observed"`
	Expected []float64           `json:"expected,omitempty"`
}

// optionalCount ties one of the lists that may be left out to its field of a tally.
type optionalCount struct {
	list  *[]int64
	field func(*fastsim.Tally) *int64
}

func (r *replication) optionalCounts() []optionalCount {
	return []optionalCount{
		{list: &r.Collisions, field: func(t *fastsim.Tally) *int64 { return &t.Collisions }},
		{list: &r.Missed, field: func(t *fastsim.Tally) *int64 { return &t.Missed }},
		{list: &r.Captured, field: func(t *fastsim.Tally) *int64 { return &t.Captured }},
		{list: &r.Late, field: func(t *fastsim.Tally) *int64 { return &t.Late }},
	}
}

func newReplication(config fastsim.Config, counts fastsim.Counts) replication {
	r := replication{
		InitialBacklog:    counts.InitialBacklog,
		Unheard:           counts.Unheard,
		Fairness:          counts.Fairness,
		DeliveredAttempts: counts.DeliveredAttempts,
		Unused:            counts.Unused,
		Jammed:            counts.Jammed,
	}
	optional := r.optionalCounts()
	for _, w := range storedWindows(config, counts) {
		r.Counts = append(r.Counts, [5]int64{w.Slots, w.Arrivals, w.Successes, w.Losses, w.Backlog})
		r.Sums = append(r.Sums, [4]float64{w.Attempts, w.BusySlots, w.PacketSlots, w.DelaySum})
		for _, count := range optional {
			if total := *count.field(&counts.Tally); total > 0 {
				*count.list = append(*count.list, *count.field(&w))
			}
		}
	}
	for _, bin := range counts.Delays {
		r.Delays = append(r.Delays, [3]int64{bin.Low, bin.High, bin.Packets})
	}
	for _, c := range counts.Controls {
		r.Controls = append(r.Controls, control(c))
	}
	for _, class := range counts.Classes {
		r.Classes = append(r.Classes, newReplication(config, class))
	}
	return r
}

// counts undoes newReplication. The tally of the whole replication is the sum of its windows.
func (r replication) counts(config fastsim.Config) fastsim.Counts {
	windows := r.windows()
	counts := fastsim.Counts{
		Windows:           restoredWindows(config, windows),
		InitialBacklog:    r.InitialBacklog,
		Unheard:           r.Unheard,
		Fairness:          r.Fairness,
		DeliveredAttempts: r.DeliveredAttempts,
		Unused:            r.Unused,
		Jammed:            r.Jammed,
	}
	for _, window := range windows {
		counts.Tally = counts.Then(window)
	}
	for _, bin := range r.Delays {
		counts.Delays = append(counts.Delays, fastsim.DelayBin{Low: bin[0], High: bin[1], Packets: bin[2]})
	}
	for _, c := range r.Controls {
		counts.Controls = append(counts.Controls, fastsim.Control(c))
	}
	for _, class := range r.Classes {
		counts.Classes = append(counts.Classes, class.counts(config))
	}
	return counts
}

func (r replication) windows() []fastsim.Tally {
	var windows []fastsim.Tally
	for i := range min(len(r.Counts), len(r.Sums)) {
		windows = append(windows, fastsim.Tally{
			Slots:       r.Counts[i][0],
			Arrivals:    r.Counts[i][1],
			Successes:   r.Counts[i][2],
			Losses:      r.Counts[i][3],
			Backlog:     r.Counts[i][4],
			Attempts:    r.Sums[i][0],
			BusySlots:   r.Sums[i][1],
			PacketSlots: r.Sums[i][2],
			DelaySum:    r.Sums[i][3],
		})
	}
	for _, count := range r.optionalCounts() {
		for i := range min(len(*count.list), len(windows)) {
			*count.field(&windows[i]) = (*count.list)[i]
		}
	}
	return windows
}
