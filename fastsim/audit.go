package fastsim

import "fmt"

// audit costs one pass over the busy nodes.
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
	if line != e.line {
		return fmt.Errorf("engine fault: the busy nodes cover %d cells, but the running total is %d", line, e.line)
	}
	return e.auditPackets(packets)
}

func (s *scheduler) audit() error {
	var packets, busy int64
	for id, node := range s.inUse() {
		if node.packets > s.room+1 {
			return fmt.Errorf("engine fault: station %d holds more than its buffer", id)
		}
		packets, busy = packets+int64(node.packets), busy+int64(min(1, node.packets))
	}
	if booked := s.due.Count(); busy != s.busy || busy != booked {
		return fmt.Errorf("engine fault: %d stations are busy, but the running total is %d, and %d are due to send", busy, s.busy, booked)
	}
	return s.auditPackets(packets)
}

func (c *core) auditPackets(packets int64) error {
	if packets != c.backlog {
		return fmt.Errorf("engine fault: the queues hold %d packets, but arrivals less departures leave %d", packets, c.backlog)
	}
	return nil
}
