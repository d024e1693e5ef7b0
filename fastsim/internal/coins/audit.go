package coins

import "fmt"

// Recount counts the packets in the engine's state. It returns an error if the state contradicts the running counts.
func (e *Engine) Recount() (packets int64, err error) {
	for position, behind := range e.queues[:e.busyNodes()] {
		if behind > e.arrivals.MaxBehind {
			return 0, fmt.Errorf("engine fault: the node at position %d holds more than its buffer", position)
		}
		packets += 1 + int64(behind)
	}
	var cells int64
	for i := 0; e.phases[i].end > 0; i++ {
		if i == len(e.phases)-1 || e.nodesIn(i) < 0 {
			return 0, fmt.Errorf("engine fault: the nodes are out of order at phase %d", i)
		}
		cells += int64(e.nodesIn(i)) * e.phases[i].width
	}
	if cells != e.cells {
		return 0, fmt.Errorf("engine fault: the busy nodes cover %d cells, but the running total is %d", cells, e.cells)
	}
	return packets, e.CheckBacklog(packets)
}
