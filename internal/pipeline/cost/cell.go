package cost

import (
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
)

// These are measured prices in a LoRaWAN cell with positions, in events of a cell with one gateway.
const (
	placingWork = 1    // to place a device and find its best gateway, beside setting up its node
	linkWork    = 0.12 // to compute the power of a link; shadowing doubles it
	hashWork    = 0.05 // with shadowing, to pass over a gateway that cannot hear a device
	overlapWork = 0.3  // to add one attempt to the interference at one gateway
	// A sum of interference is soon abandoned if it has more attempts than this for each gateway of the cell.
	mostOverlapsPerGateway = 4
)

// cell prices what the links of a LoRaWAN cell add to a run. It is zero for any other network.
type cell struct {
	perDevice  float64 // of a deployment
	perAttempt float64 // to offer it to the gateways that can hear it
	perOverlap float64 // at all the gateways that try to decode an attempt

	vulnerableSlots float64 // times the attempts in a slot, this gives those that overlap each one
	mostOverlaps    float64
}

func cellOf(network model.Model) (c cell) {
	if !network.IsCell() || !network.Receiver.Cell.IsPlaced {
		return c
	}
	described := network.Receiver.Cell
	otherGateways := float64(len(described.Gateways) - 1)
	perLink, passingOver := linkWork, 0.0
	if described.Shadowing > 0 {
		perLink, passingOver = 2*linkWork, float64(hashWork*otherGateways)
	}
	c.perDevice = placingWork + passingOver
	c.mostOverlaps = mostOverlapsPerGateway * otherGateways
	for _, class := range network.AllClasses() {
		share := float64(class.Nodes) / float64(network.Nodes)
		others := hearersOf(described, class.Devices) - 1
		// Every gateway that can hear a confirmed attempt tries to decode it.
		decoders := 1 + others*float64(class.Devices.Confirmed)/float64(class.Nodes)
		c.perDevice += float64(share * others * perLink)
		c.perAttempt += float64(share * others * perLink)
		c.perOverlap += float64(share * decoders * overlapWork)
		for sf, devices := range class.Devices.Shares {
			c.vulnerableSlots += share * devices * 2 * class.Devices.Airtime[sf] / network.Channels()
		}
	}
	return c
}

// events returns the work that the links add to some attempts, which are made in some slots.
func (c cell) events(slots, attempts float64) float64 {
	overlaps := min(c.mostOverlaps, c.vulnerableSlots*attempts/max(1, slots))
	return float64(attempts * (c.perAttempt + float64(overlaps*c.perOverlap)))
}

// hearersOf forecasts how many gateways can hear one of some devices. It takes the gateways to be spread evenly over a
// disc, and counts those within the range of the devices' lowest spreading factor.
func hearersOf(described *model.Cell, devices *model.Devices) float64 {
	gateways := float64(len(described.Gateways))
	if gateways == 1 {
		return 1
	}
	// Shadowing brings more far gateways into range than it takes near ones out, as if it gave this much power.
	gain := described.Shadowing / 2
	lowest, _ := devices.SFRange()
	mostLoss := devices.TxPower + gain - described.Sensitivity[lowest-lorawan.LowestSF]

	lossAt := described.NewPathLoss()
	const step, farthest = 1.25, 2e6 // in metres
	reach := 1.0
	for reach < farthest && lossAt(reach*step) <= mostLoss {
		reach *= step
	}
	// On a disc, the mean squared distance from the centre is half the square of the radius.
	covered := reach * reach / max(1, 2*meanSquaredSpread(described.Gateways))
	return min(max(1, gateways*covered), gateways)
}

// meanSquaredSpread returns the mean of the squared distances of some points from their mean.
func meanSquaredSpread(points []place.Point) (spread float64) {
	count := float64(len(points))
	var mean place.Point
	for _, p := range points {
		mean.X += p.X / count
		mean.Y += p.Y / count
	}
	for _, p := range points {
		distance := p.Distance(mean)
		spread += distance * distance / count
	}
	return spread
}
