package plain

import "math"

// pickChannels gives each sender a channel and, with capture, a power.
func (n *network) pickChannels() {
	clear(n.users)
	for _, i := range n.senders {
		at := &n.nodes[i]
		if n.Channels > 1 {
			at.channel = n.draws.IntN(n.Channels)
		}
		if n.users[at.channel]++; n.users[at.channel] == 2 {
			n.counts.Collisions++
		}
		if n.Capture {
			at.power = math.Pow(10, at.PowerDB/10) * n.draws.ExpFloat64()
		}
	}
}

// stopped reports whether the others on its channel keep a sender from being heard.
func (n *network) stopped(sender int) bool {
	at := &n.nodes[sender]
	if !n.Capture {
		return n.users[at.channel] > max(1, n.Decode)
	}
	var others float64
	for _, i := range n.senders {
		if i != sender && n.nodes[i].channel == at.channel {
			others += n.nodes[i].power
		}
	}
	return 10*math.Log10(at.power/others) < n.CaptureDB
}

func (n *network) garbled() bool { return n.ErrorRate > 0 && n.chance(n.ErrorRate) }

func (n *network) contend() {
	n.pickChannels()
	for _, i := range n.senders {
		at := &n.nodes[i]
		if n.stopped(i) {
			n.collide(at)
			continue
		}
		if n.users[at.channel] > 1 {
			n.counts.Captured++
		}
		if n.garbled() {
			n.counts.Missed++
			n.collide(at)
		} else {
			n.noteSuccess(i)
			n.depart(at)
		}
	}
}
