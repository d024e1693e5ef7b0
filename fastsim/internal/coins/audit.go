package coins

import "fmt"

// Recount returns the packets that the state holds, or what is wrong with it.
func (e *Engine) Recount() (packets int64, err error) {
	var line int64
	for position, behind := range e.queue[:e.busy()] {
		if behind > e.arrivals.Room {
			return 0, fmt.Errorf("engine fault: the node at position %d holds more than its buffer", position)
		}
		packets += 1 + int64(behind)
	}
	for i := 0; e.phases[i].end > 0; i++ {
		if i == len(e.phases)-1 || e.size(i) < 0 {
			return 0, fmt.Errorf("engine fault: the nodes are out of order at phase %d", i)
		}
		line += int64(e.size(i)) * e.phases[i].width
	}
	if line != e.line {
		return 0, fmt.Errorf("engine fault: the busy nodes cover %d cells, but the running total is %d", line, e.line)
	}
	return packets, e.Balance(packets)
}
