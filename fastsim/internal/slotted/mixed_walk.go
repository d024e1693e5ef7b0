package slotted

import (
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Rekey starts other random streams. The state stays as it is.
func (m *Mixed) Rekey(seed uint64, stream int) {
	m.receiver.Rekey(seed, stream)
	m.nextArrival = wheel.Never
	for i, c := range m.classes {
		c.rekeyNodes(variate.ClassSeed(seed, i), stream)
		m.nextArrival = min(m.nextArrival, c.nextArrival)
	}
}

// SimulateWithin is Simulate, until the packets added leave a range.
func (m *Mixed) SimulateWithin(low, high, slots int64) tally.Tally {
	m.open(slots)
	for added := int64(0); !m.Stretch.Over() && low < added && added < high; {
		m.step()
		added = 0
		for _, c := range m.classes {
			added += c.Stretch.Added()
		}
	}
	return m.close()
}

// Save returns the state.
func (m *Mixed) Save() (saved record.Saved) {
	for i, c := range m.classes {
		for _, g := range c.Save().Groups {
			g.Class = uint8(i)
			saved.Groups = append(saved.Groups, g)
		}
	}
	return saved
}

// Restore puts the engine in a saved state, and starts the clock again. The nodes of a saturated
// class are busy even in the empty state, and their packets are no backlog.
func (m *Mixed) Restore(saved record.Saved) {
	groups := saved.Groups
	m.due.Reset()
	for i, c := range m.classes {
		count := 0
		for count < len(groups) && int(groups[count].Class) == i {
			count++
		}
		own := groups[:count]
		if groups = groups[count:]; c.spec.IsSaturated() && count == 0 {
			own = []record.Group{{Nodes: int32(c.spec.Nodes)}}
		}
		if c.restoreNodes(own); c.spec.IsSaturated() {
			c.Backlog = 0
		}
	}
	m.restart()
}
