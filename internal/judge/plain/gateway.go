package plain

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// gateway receives the devices of a LoRaWAN cell, and answers them.
type gateway struct {
	place       fastsim.Place
	receiving   []*link    // the attempts that hold a demodulator
	sendsUntil  float64    // when its latest answer ends
	bandFreesAt [2]float64 // when its duty cycle next allows an answer, in each receive window
}

// outcome says what has become of an attempt, at one gateway or at all of them.
type outcome int

const (
	beingReceived outcome = iota
	decoded
	outOfRange
	gatewaySending
	noDemodulator
	interfered
	spoiledByError
)

// beginReception decides whether a gateway gives a demodulator to an attempt that is beginning.
func (n *network) beginReception(l *link) {
	clear(l.energy[:])
	switch {
	case !l.isInRange:
		l.outcome = outOfRange
	case n.now < l.gateway.sendsUntil:
		l.outcome = gatewaySending
	case len(l.gateway.receiving) == n.cell.Demodulators:
		l.outcome = noDemodulator
	default:
		l.outcome = beingReceived
		l.gateway.receiving = append(l.gateway.receiving, l)
	}
}

// suffer notes that another device's attempt overlaps a node's own for some slots. The energies at the gateways serve
// a cell with positions, and the radio serves a cell without.
func (node *node) suffer(other *node, overlap float64) {
	for i := range node.device.links {
		node.device.links[i].energy[other.device.sf] += other.device.links[i].milliwatts * overlap
	}
	if other.device.sf == node.device.sf {
		node.radio.overlapWith(other.power)
	}
}

// endReceptions frees the demodulators of an attempt that has ended, and returns its outcome. It is decoded if any
// gateway decodes it, unless an error spoils it for them all. Otherwise its outcome is that at the best gateway.
func (n *network) endReceptions(sender *node) outcome {
	isDecoded := false
	for i := range sender.device.links {
		l := &sender.device.links[i]
		if l.outcome != beingReceived {
			continue
		}
		held := slices.Index(l.gateway.receiving, l)
		l.gateway.receiving = slices.Delete(l.gateway.receiving, held, held+1)
		l.outcome = interfered
		if n.survivesInterference(sender, l) {
			l.outcome = decoded
			isDecoded = true
		}
	}
	switch {
	case !isDecoded:
		return sender.device.best.outcome
	case n.drawChannelError():
		return spoiledByError
	default:
		return decoded
	}
}

// survivesInterference reports whether a gateway that has received the whole of an attempt can decode it.
func (n *network) survivesInterference(sender *node, l *link) bool {
	if !n.cell.hasPositions {
		return !sender.radio.overlapped || n.config.Capture && n.isCaptured(sender.power, sender.radio.interference)
	}
	ownEnergy := l.milliwatts * sender.device.airtime
	for sf, energy := range l.energy {
		if energy > 0 && 10*math.Log10(ownEnergy/energy) < leastRatioDB[sender.device.sf-lowestSF][sf-lowestSF] {
			return false
		}
	}
	return true
}

// answer sends an answer in the receive window that a device is opening, and reports false if no gateway can. It is
// sent by the strongest gateway that decoded the attempt, is not sending, and is within its duty cycle.
func (n *network) answer(d *device) bool {
	if d.outcome != decoded {
		return false
	}
	var strongest *link
	for i := range d.links {
		l := &d.links[i]
		canSend := l.outcome == decoded && n.now >= l.gateway.sendsUntil && n.now >= l.gateway.bandFreesAt[d.window]
		if canSend && (strongest == nil || l.powerDBm > strongest.powerDBm) {
			strongest = l
		}
	}
	if strongest == nil {
		return false
	}

	sender := strongest.gateway
	length := n.cell.answerSlots(d)
	sender.sendsUntil = n.now + length
	sender.bandFreesAt[d.window] = n.now + length/n.cell.region.gatewayDutyCycle[d.window]
	for _, l := range sender.receiving {
		l.outcome = gatewaySending
	}
	sender.receiving = nil
	return true
}

// answerSlots returns the length of an answer in the receive window that a device is opening.
func (c *cell) answerSlots(d *device) float64 {
	answer := loraFrame{sf: d.sf, bandwidthKHz: c.region.downlinkKHz, codingRate: 5, bytes: ackBytes}
	if d.window == 1 {
		answer.sf = highestSF
	}
	if d.joins {
		answer.bytes = joinAnswerBytes
	}
	return c.inSlots(answer.seconds())
}
