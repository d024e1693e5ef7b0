package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// NewMultiClassWalker returns an empty network with classes, whose state can be saved and restored.
func NewMultiClassWalker(spec record.Spec) *MultiClass {
	m := newMultiClass(spec, NewWalker)
	m.Rekey(0, 0)
	m.Restore(record.Saved{})
	return m
}

// Rekey switches to one of a seed's random streams. The state stays as it is.
func (m *MultiClass) Rekey(seed uint64, stream int) {
	m.receiver.Rekey(seed, stream)
	m.nextArrival = wheel.Never
	for i, class := range m.classes {
		class.rekeyNodes(variate.ClassSeed(seed, i), stream)
		m.nextArrival = min(m.nextArrival, class.nextArrival)
	}
}

// SimulateWithin is Simulate, but stops after a slot that leaves the stretch's added packets outside (low, high).
func (m *MultiClass) SimulateWithin(low, high, slots int64) tally.Tally {
	m.openStretch(slots)
	added := int64(0)
	for !m.Stretch.Done() && low < added && added < high {
		m.step()
		added = 0
		for _, class := range m.classes {
			added += class.Stretch.Added()
		}
	}
	return m.closeStretch()
}

// Save returns the state, with its groups in order of class.
func (m *MultiClass) Save() (saved record.Saved) {
	for i, class := range m.classes {
		for _, group := range class.Save().Groups {
			group.Class = uint8(i)
			saved.Groups = append(saved.Groups, group)
		}
	}
	return saved
}

// Restore puts the engine in a saved state, at slot 0. The nodes of a saturated class are busy even in the empty state,
// and their packets do not count in the backlog.
func (m *MultiClass) Restore(saved record.Saved) {
	m.calendar.Reset()
	remaining := saved.Groups
	for i, class := range m.classes {
		count := 0
		for count < len(remaining) && int(remaining[count].Class) == i {
			count++
		}
		groups := remaining[:count]
		remaining = remaining[count:]

		saturated := class.spec.IsSaturated()
		if saturated && count == 0 {
			groups = []record.Group{{Nodes: int32(class.spec.Nodes)}}
		}
		class.restoreNodes(groups)
		if saturated {
			class.Backlog = 0
		}
	}
	m.restartFromClasses()
}
