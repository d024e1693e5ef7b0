package fastsim

import "fmt"

// audit recounts the state from the queues and compares it with the running
// totals. It costs one pass over the busy nodes.
func (e *engine) audit() error {
	var packets, line int64
	for position, behind := range e.queue[:e.busy()] {
		if behind > e.room {
			return fmt.Errorf("engine fault: the node at position %d holds more than its buffer", position)
		}
		packets += 1 + int64(behind)
	}
	for i := 0; e.phases[i].end > 0; i++ {
		if i == len(e.phases)-1 || e.size(i) < 0 {
			return fmt.Errorf("engine fault: the nodes are out of order at phase %d", i)
		}
		line += int64(e.size(i)) * e.phases[i].width
	}
	if packets != e.backlog {
		return fmt.Errorf("engine fault: the queues hold %d packets, but arrivals less departures leave %d", packets, e.backlog)
	}
	if line != e.line {
		return fmt.Errorf("engine fault: the busy nodes cover %d cells, but the running total is %d", line, e.line)
	}
	return nil
}
