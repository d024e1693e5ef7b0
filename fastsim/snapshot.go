package fastsim

import "errors"

// Snapshot is a saved state of a network. The zero Snapshot is the empty state of any.
// Nodes differ only by their state, so it holds how many are in each, which takes
// memory for the busy ones at most.
type Snapshot struct {
	network *Network
	groups  []group // deepest phase first, as the positions are
}

// group counts the nodes that have one phase and queue length.
type group struct {
	phase, nodes int32
	behind       uint32
}

// commonQueues is the length below which equal queues are saved as one group.
const commonQueues = 256

// Save returns the walker's state.
func (w *Walker) Save() Snapshot {
	e := w.engine
	saved := Snapshot{network: &e.config.Network}
	for position := 0; position < e.busy(); {
		phase, longest := e.phaseAt(position), uint32(0)
		for _, behind := range e.queue[position:e.phases[phase].end] {
			if behind >= commonQueues {
				saved.groups = append(saved.groups, group{int32(phase), 1, behind})
				continue
			}
			w.census[behind]++
			longest = max(longest, behind)
		}
		for behind, nodes := range w.census[:longest+1] {
			if nodes > 0 {
				saved.groups = append(saved.groups, group{int32(phase), nodes, uint32(behind)})
			}
		}
		clear(w.census[:longest+1])
		position = e.phases[phase].end
	}
	return saved
}

// Restore puts the walker in a saved state. Its random stream goes on from where it was.
func (w *Walker) Restore(saved Snapshot) error {
	e := w.engine
	if saved.network != nil && *saved.network != e.config.Network {
		return errors.New("the snapshot is of another network")
	}
	e.vacateAll()
	e.clock, e.backlog, e.err = 0, 0, nil
	if len(saved.groups) == 0 {
		return nil
	}
	position, phase := 0, int(saved.groups[0].phase)
	for _, g := range saved.groups {
		for ; phase > int(g.phase); phase-- {
			e.phases[phase].end = position
		}
		if g.behind > 0 {
			for i := range int(g.nodes) {
				e.queue[position+i] = g.behind
			}
		}
		position += int(g.nodes)
		e.line += int64(g.nodes) * e.phases[phase].width
		e.backlog += int64(g.nodes) * (1 + int64(g.behind))
	}
	for ; phase >= 0; phase-- {
		e.phases[phase].end = position
	}
	return nil
}
