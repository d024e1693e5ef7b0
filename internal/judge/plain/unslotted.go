package plain

import (
	"cmp"
	"math"
)

// nextEvent is the earliest of pure Aloha, unless that is past the horizon.
func (n *network) nextEvent(horizon float64) bool {
	first, time, kind := 0, never, 0
	for i := range n.nodes {
		at := &n.nodes[i]
		for k, when := range [...]float64{at.ends, at.due, at.sends} {
			if when < time || when == time && k < kind {
				first, time, kind = i, when, k
			}
		}
	}
	at := &n.nodes[first]
	switch {
	case time > horizon || time == horizon && kind > 0:
		return false
	case kind == 0:
		n.endAttempt(first)
	case kind == 2:
		n.beginAttempt(at)
	case n.takeArrival(at) && at.sends == never && at.ends == never:
		n.plan(at, max(time, at.silence))
	}
	return true
}

// plan draws a node's next attempt, for a backoff that begins at some time.
func (n *network) plan(at *node, from float64) {
	switch phase := min(at.collisions, at.Cutoff); {
	case at.WindowRule != "":
		at.sends = from + n.draws.Float64()*at.rule[phase]
	case at.hasWindow():
		at.sends = from + n.draws.Float64()*float64(at.ContentionWindow)/math.Pow(at.Q, float64(phase))
	default:
		at.sends = from + n.draws.ExpFloat64()*(1/at.send(at.collisions)-1)
	}
	for at.collisions == 0 && !n.chance(cmp.Or(n.Burst.Barring, 1)) {
		at.sends += float64(n.Burst.BarringTime) * (0.7 + 0.6*n.draws.Float64())
	}
}

func (n *network) beginAttempt(at *node) {
	n.passTo(at.sends)
	at.channel, at.power = n.draws.IntN(max(1, n.Channels)), math.Pow(10, at.PowerDB/10)*n.draws.ExpFloat64()
	at.clashed, at.noise = false, 0
	for i := range n.nodes {
		if other := &n.nodes[i]; other.ends != never && other.channel == at.channel {
			at.clashed, at.noise, other.clashed, other.noise = true, at.noise+other.power, true, other.noise+at.power
		}
	}
	at.sends, at.ends = never, n.time+cmp.Or(at.Airtime, 1)
}

func (n *network) endAttempt(sender int) {
	at := &n.nodes[sender]
	n.passTo(at.ends)
	captured := at.clashed && n.Capture && 10*math.Log10(at.power/at.noise) >= n.CaptureDB
	if captured {
		n.counts.Captured++
	}
	airtime := cmp.Or(at.Airtime, 1)
	at.ends, at.silence = never, n.time+airtime/cmp.Or(at.DutyCycle, 1)-airtime
	if !n.conclude(sender, (!at.clashed || captured) && !n.misses(at)) {
		n.plan(at, max(at.silence, n.time+float64(at.Wait)))
	} else if len(at.arrivals) > 0 {
		n.plan(at, at.silence)
	}
}
