package fastsim

import "math"

// mostGroups bounds the controls, which must be far fewer than a run's windows. With
// more phases than this, neighbours are pooled.
const mostGroups = 9

// controlSheet builds Counts.Controls, a window at a time. Each window must record the
// same controls, in the same order.
type controlSheet struct {
	lastPhase, groups int

	list  []Control
	next  int       // in the list
	state []float64 // the parts of the state, when the window began
}

func newControlSheet(lastPhase int) controlSheet {
	return controlSheet{lastPhase: lastPhase, groups: min(lastPhase+1, mostGroups)}
}

// groupOfPhase keeps phase 0 apart, and deals the others evenly.
func (s *controlSheet) groupOfPhase(phase int) int {
	if s.lastPhase < mostGroups {
		return min(phase, s.lastPhase)
	}
	return (min(phase, s.lastPhase)*(s.groups-1) + s.lastPhase - 1) / s.lastPhase
}

func (s *controlSheet) record(name string, group int, kind ControlKind, observed, expected float64) {
	if s.next == len(s.list) {
		s.list = append(s.list, Control{Name: name, Group: group, Kind: kind})
	}
	control := &s.list[s.next]
	if control.Observed = append(control.Observed, observed); kind != StateChange {
		control.Expected = append(control.Expected, shorten(expected))
	}
	s.next++
}

// shorten drops digits that lie far below a count's noise, so that it stores well.
func shorten(expected float64) float64 {
	scale := 1e3
	if math.Abs(expected) < 1 {
		scale = 1e9
	}
	return max(0, math.Round(expected*scale)/scale)
}

// stateParts are what a state lists for each group.
var stateParts = []string{"nodes", "nodes with one packet", "packets", "squared queues"}

func (s *controlSheet) emptyState() []float64 { return make([]float64, len(stateParts)*s.groups) }

// addNode adds a busy node to a state.
func (s *controlSheet) addNode(state []float64, phase int, behind uint32) {
	part, packets := state[len(stateParts)*s.groupOfPhase(phase):], float64(behind)+1
	part[0]++
	part[1] += float64(1 - min(behind, 1))
	part[2] += packets
	part[3] += float64(packets * packets)
}

// endWindow records how the state has changed.
func (s *controlSheet) endWindow(state []float64) {
	for i, now := range state {
		s.record(stateParts[i%len(stateParts)], i/len(stateParts), StateChange, now-s.state[i], 0)
	}
	s.state, s.next = state, 0
}
