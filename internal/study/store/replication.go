package store

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
)

// replication is the stored form of a fastsim.Counts, and the store's only type for counts. Its lists
// have an item for each window, which is one of the equal periods that a replication is counted in.
//
// Version 1 has only initial_backlog, counts, sums and delays. Version 3 adds missed, captured, late,
// unheard, classes and unused. Version 4 adds refused, access_delays, duplicates, age_sums, ages and cell.
type replication struct {
	Engine         int          `json:"engine,omitempty"` // in version 1, the envelope has the engine version
	InitialBacklog int64        `json:"initial_backlog"`
	Counts         [][5]int64   `json:"counts"`           // slots, arrivals, successes, losses, backlog
	Sums           [][4]float64 `json:"sums"`             // attempts, busy slots, packet slots, delay
	Delays         [][3]int64   `json:"delays,omitempty"` // for each bin of the histogram: low, high, packets
	Controls       []control    `json:"controls,omitempty"`

	// Each of these lists is left out if all its counts are zero.
	Collisions []int64   `json:"collisions,omitempty"`
	Missed     []int64   `json:"missed,omitempty"`
	Captured   []int64   `json:"captured,omitempty"`
	Late       []int64   `json:"late,omitempty"`
	Duplicates []int64   `json:"duplicates,omitempty"`
	AgeSums    []float64 `json:"age_sums,omitempty"`

	Ages [][3]float64 `json:"ages,omitempty"` // for each bin of the histogram: low, width, weight

	// Refused is stored only for a class that has a buffer, and may also lose a packet at the head of a queue. Any
	// other class has at most one cause of loss.
	Refused      []int64       `json:"refused,omitempty"`
	AccessDelays *accessDelays `json:"access_delays,omitempty"`

	Cell *cellCounts `json:"cell,omitempty"`

	Unheard           float64       `json:"unheard,omitempty"`
	Classes           []replication `json:"classes,omitempty"`
	Fairness          float64       `json:"fairness,omitempty"`
	DeliveredAttempts float64       `json:"delivered_attempts,omitempty"`
	Unused            float64       `json:"unused,omitempty"`
	Jammed            bool          `json:"jammed,omitempty"`
	Background        *background   `json:"background,omitempty"` // from version 4 on
}

// accessDelays is the stored form of a fastsim.AccessDelays.
type accessDelays struct {
	Sum     float64    `json:"sum"`
	Squares float64    `json:"squares"`
	Bins    [][3]int64 `json:"bins"` // low, high, packets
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
		{list: &r.Duplicates, field: func(t *fastsim.Tally) *int64 { return &t.Duplicates }},
	}
}

// newReplication returns the stored form of the counts of a network, with those of its classes.
func newReplication(config fastsim.Config, counts fastsim.Counts) replication {
	network := model.Of(config)
	if network.Classes == nil {
		return newClassReplication(config, counts, network.Class)
	}
	r := newBareReplication(config, counts)
	r.Background = newBackground(config, counts.Background)
	for i, class := range counts.Classes {
		r.Classes = append(r.Classes, newClassReplication(config, class, network.Classes[i]))
	}
	return r
}

// newClassReplication returns the stored form of the counts of nodes that are alike.
func newClassReplication(config fastsim.Config, counts fastsim.Counts, class model.Class) replication {
	r := newBareReplication(config, counts)
	if class.Buffer > 0 && canLoseHead(class) && counts.Unexplained == 0 {
		for _, window := range storedWindows(config, counts) {
			r.Refused = append(r.Refused, window.Refused)
		}
	}
	return r
}

// canLoseHead reports whether a class can lose a packet that has come to the head of its queue.
func canLoseHead(class model.Class) bool { return class.MaxAttempts > 0 || class.DropsOldest }

// newBareReplication stores all of some counts but their classes and the causes of their losses.
func newBareReplication(config fastsim.Config, counts fastsim.Counts) replication {
	r := replication{
		InitialBacklog:    counts.InitialBacklog,
		Delays:            storedBins(counts.Delays),
		Unheard:           counts.Unheard,
		Fairness:          counts.Fairness,
		DeliveredAttempts: counts.DeliveredAttempts,
		Unused:            counts.Unused,
		Jammed:            counts.Jammed,
		Cell:              newCellCounts(storedWindows(config, counts), counts.Deployment),
	}
	for _, w := range storedWindows(config, counts) {
		r.Counts = append(r.Counts, [5]int64{w.Slots, w.Arrivals, w.Successes, w.Losses, w.Backlog})
		r.Sums = append(r.Sums, [4]float64{w.Attempts, w.BusySlots, w.PacketSlots, w.DelaySum})
		for _, count := range r.optionalCounts() {
			*count.list = append(*count.list, *count.field(&w))
		}
		if counts.AgeSum > 0 {
			r.AgeSums = append(r.AgeSums, w.AgeSum)
		}
	}
	for _, count := range r.optionalCounts() {
		if !slices.ContainsFunc(*count.list, func(value int64) bool { return value != 0 }) {
			*count.list = nil
		}
	}
	for _, bin := range counts.Ages {
		// A bin's low end has few leading bits and its width is a power of two, so a float64 holds both exactly.
		r.Ages = append(r.Ages, [3]float64{float64(bin.Low), float64(bin.High - bin.Low + 1), bin.Weight})
	}
	if access := counts.AccessDelays; access.Packets > 0 {
		r.AccessDelays = &accessDelays{Sum: access.Sum, Squares: access.Squares, Bins: storedBins(access.Bins)}
	}
	for _, c := range counts.Controls {
		r.Controls = append(r.Controls, control(c))
	}
	return r
}

func storedBins(bins []fastsim.DelayBin) (stored [][3]int64) {
	for _, bin := range bins {
		stored = append(stored, [3]int64{bin.Low, bin.High, bin.Packets})
	}
	return stored
}

// restoredBins undoes storedBins, and counts the packets in the bins.
func restoredBins(stored [][3]int64) (bins []fastsim.DelayBin, packets int64) {
	for _, bin := range stored {
		bins = append(bins, fastsim.DelayBin{Low: bin[0], High: bin[1], Packets: bin[2]})
		packets += bin[2]
	}
	return bins, packets
}

// counts undoes newReplication.
func (r replication) counts(config fastsim.Config) fastsim.Counts {
	network := model.Of(config)
	if network.Classes == nil {
		return r.countsOf(config, r.windowsOfClass(network.Class))
	}
	windows := r.windows()
	var classes []fastsim.Counts
	for i, class := range r.Classes[:min(len(r.Classes), len(network.Classes))] {
		own := class.windowsOfClass(network.Classes[i])
		for w := range min(len(own), len(windows)) {
			windows[w].Refused += own[w].Refused
			windows[w].Unexplained += own[w].Unexplained
		}
		classes = append(classes, class.countsOf(config, own))
	}
	counts := r.countsOf(config, windows)
	counts.Classes = classes
	counts.Background = r.Background.restore(config)
	return counts
}

// countsOf returns the counts without their classes, given their windows. The whole tally is the sum of the windows.
func (r replication) countsOf(config fastsim.Config, windows []fastsim.Tally) fastsim.Counts {
	counts := fastsim.Counts{
		Windows:           restoredWindows(config, windows),
		InitialBacklog:    r.InitialBacklog,
		Unheard:           r.Unheard,
		Fairness:          r.Fairness,
		DeliveredAttempts: r.DeliveredAttempts,
		Unused:            r.Unused,
		Jammed:            r.Jammed,
		Deployment:        r.Cell.deployment(),
	}
	for _, window := range windows {
		counts.Tally = counts.Then(window)
	}
	counts.Delays, _ = restoredBins(r.Delays)
	for _, bin := range r.Ages {
		low := int64(bin[0])
		counts.Ages = append(counts.Ages, fastsim.AgeBin{Low: low, High: low + int64(bin[1]) - 1, Weight: bin[2]})
	}
	if stored := r.AccessDelays; stored != nil {
		bins, packets := restoredBins(stored.Bins)
		counts.AccessDelays = fastsim.AccessDelays{
			Packets: packets,
			Sum:     stored.Sum,
			Squares: stored.Squares,
			Bins:    bins,
		}
	}
	for _, c := range r.Controls {
		counts.Controls = append(counts.Controls, fastsim.Control(c))
	}
	return counts
}

// windowsOfClass returns the windows of nodes that are alike, with the cause of their losses where that is known.
func (r replication) windowsOfClass(class model.Class) []fastsim.Tally {
	windows := r.windows()
	for i := range windows {
		window := &windows[i]
		switch {
		case class.Buffer == 0: // Every loss met the retry limit.
		case !canLoseHead(class):
			window.Refused = window.Losses
		case i < len(r.Refused):
			window.Refused = r.Refused[i]
		default:
			window.Unexplained = window.Losses
		}
	}
	return windows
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
			Cell:        r.Cell.tallyOf(i),
		})
	}
	for i := range min(len(r.AgeSums), len(windows)) {
		windows[i].AgeSum = r.AgeSums[i]
	}
	for _, count := range r.optionalCounts() {
		for i := range min(len(*count.list), len(windows)) {
			*count.field(&windows[i]) = (*count.list)[i]
		}
	}
	return windows
}
