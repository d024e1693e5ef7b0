package diagnose

import (
	"math"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Watch follows one replication of a network that is known not to recover from a deep backlog, window by
// window, for the signs by which a run counts as collapsed and a jam as lasting.
type Watch struct {
	model   model.Model
	classes []followed
	jam     fastsim.Tally // the windows since the last that was no jam
}

// followed is a class since the watch began.
type followed struct {
	first, last int64 // backlogs
	arrivals    float64
}

// NewWatch begins after some counts.
func NewWatch(m model.Model, before fastsim.Counts) *Watch {
	w := &Watch{model: m}
	for class := range m.Each() {
		backlog := tallyOf(before, class).Backlog
		w.classes = append(w.classes, followed{first: backlog, last: backlog})
	}
	return w
}

func tallyOf(c fastsim.Counts, class int) fastsim.Tally {
	if len(c.Classes) == 0 {
		return c.Tally
	}
	return c.Classes[class].Tally
}

// HasCollapsed takes the next window. A class must be swamped, and have gained more packets than chance
// could explain, or be in a jam that has lasted; and none may be draining, which would leave more room.
func (w *Watch) HasCollapsed(window fastsim.Counts) bool {
	var swamped, jammed, draining bool
	for class := range w.classes {
		m, own, f := w.model.Of(class), tallyOf(window, class), &w.classes[class]
		if m.IsSaturated() {
			continue
		}
		f.arrivals += float64(own.Arrivals)
		swamped = swamped || (busyShare(m, own) >= finding.SwampedBusy || Gridlocked(w.model, window.Tally)) && isBeyondChance(own.Backlog-f.first, f.arrivals)
		jammed = jammed || isJammed(w.model, window, class)
		draining = draining || isBeyondChance(f.last-own.Backlog, float64(own.Arrivals))
		f.last = own.Backlog
	}
	if w.jam = w.jam.Then(window.Tally); !jammed {
		w.jam = fastsim.Tally{}
	}
	lasted := w.model.Traffic.Load*float64(w.jam.Slots) >= ArrivalsOfALastingJam(w.model) || w.jam.Attempts >= LastingWork/FewReplications
	return (swamped || lasted) && !draining
}

func isBeyondChance(packets int64, arrivals float64) bool {
	return float64(packets) > beyondChance*math.Sqrt(arrivals)
}

// isJammed judges a class by its own nodes and losses, and by the attempts of all.
func isJammed(m model.Model, window fastsim.Counts, class int) bool {
	own, seen := tallyOf(window, class), window.Tally
	seen.Arrivals, seen.Losses, seen.BusySlots = own.Arrivals, own.Losses, busyShare(m.Of(class), own)*float64(own.Slots)*float64(m.Nodes)
	return finding.IsJam(m, seen)
}

// IsCongested reports whether a window looks like a collapse, which may yet pass.
func IsCongested(m model.Model, window fastsim.Counts) bool {
	_, clearAtPeak := m.Receiver.Peak()
	for class := range m.Each() {
		swamped := busyShare(m.Of(class), tallyOf(window, class)) >= finding.SwampedBusy && measure.ClearShare(window.Tally) < clearAtPeak
		if !m.Of(class).IsSaturated() && (swamped || isJammed(m, window, class)) {
			return true
		}
	}
	return Gridlocked(m, window.Tally)
}

// ArrivalsOfALastingJam returns those that one must outlive.
func ArrivalsOfALastingJam(m model.Model) float64 { return max(LastingArrivals, 2*float64(m.Nodes)) }
