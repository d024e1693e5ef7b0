package plain

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim"
)

// This file takes the measurements that only a LoRaWAN cell has.

// beginCellRecord gives each class of a cell an empty tally of its own.
func (n *network) beginCellRecord() {
	for _, class := range n.classes {
		class.counts.Cell = new(fastsim.CellTally)
	}
}

// recordUplink counts a device's latest attempt, with its outcome. The attempt counts as heard if it was decoded, or
// for a join request if it was answered.
func (n *network) recordUplink(sender *node, isHeard bool) {
	n.recordAttempt(sender)
	if isHeard {
		n.recordHeard(sender)
	}
	counts := sender.class.counts.Cell
	counts.Airtime += sender.device.airtime
	switch sender.device.outcome {
	case decoded:
		counts.Decoded++
	case outOfRange:
		counts.OutOfRange++
	case gatewaySending:
		counts.GatewaySending++
	case noDemodulator:
		counts.NoDemodulator++
	case interfered:
		counts.Interfered++
	case spoiledByError:
		n.record.counts.Missed++
	}
}

// recordAnswer counts whether a confirmed device, which has stopped listening, got an answer.
func (n *network) recordAnswer(listener *node, answered bool) {
	counts := listener.class.counts.Cell
	if answered {
		counts.Acked++
	} else if listener.device.outcome == decoded {
		counts.Unanswered++
	}
}

// recordFate counts a packet that leaves a node or is refused there, if the node is a device of a cell.
func (node *node) recordFate(isLost bool) {
	d := node.device
	if d == nil {
		return
	}
	fate := fastsim.Fates{Packets: 1}
	if isLost {
		fate.Lost = 1
	}
	counts := node.class.counts.Cell
	counts.BySF[d.sf-lowestSF] = counts.BySF[d.sf-lowestSF].Plus(fate)
	if d.isAtEdge {
		counts.Edge = counts.Edge.Plus(fate)
	}
	if d.confirmed {
		counts.Confirmed++
	}
}

// isInBackground reports whether a class is left out of the deployment of the whole network, which in a burst has only
// the burst's own devices.
func isInBackground(c *class) bool { return c.isBackground }

// deploymentOf counts the devices of some classes, and returns nil unless the network is a cell.
func (n *network) deploymentOf(classes ...*class) *fastsim.Deployment {
	if n.cell == nil {
		return nil
	}
	deployment := new(fastsim.Deployment)
	for _, node := range n.nodes {
		if !slices.Contains(classes, node.class) {
			continue
		}
		deployment.BySF[node.device.sf-lowestSF]++
		if !node.device.best.isInRange {
			deployment.OutOfRange++
		}
	}
	return deployment
}
