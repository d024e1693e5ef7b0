package plain

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/formula"
)

// This file places the devices and the gateways of a LoRaWAN cell, once in each replication.

// device is what a node of a cell has beside its queue and its radio.
type device struct {
	sf        int
	airtime   float64 // of each attempt, in slots
	confirmed bool    // it waits for an answer after each attempt
	joins     bool    // its packet is a join request
	isAtEdge  bool    // it is among the weakest tenth of the devices
	links     []link  // one for each gateway
	best      *link   // the strongest of the links

	window      int     // the receive window that opens next, 0 or 1
	windowOpens float64 // when that window opens, or never
	lastEnd     float64 // when the latest attempt ended
	outcome     outcome // of that attempt

}

// link joins one device to one gateway.
type link struct {
	gateway    *gateway
	powerDBm   float64 // the device's power at the gateway, or 0 without positions
	milliwatts float64 // the same power
	isInRange  bool

	// These are of the device's latest attempt.
	outcome outcome
	energy  [highestSF + 1]float64 // of the attempts that have overlapped it, by their spreading factor
}

// checkCell returns an error if a configuration asks for a layout that the plain simulator cannot make.
func checkCell(config fastsim.Config) error {
	for _, class := range networksOf(config) {
		if class.LoRaWAN.Gateways > 1 {
			return errors.New("the plain simulator needs the places of several gateways, and not their number")
		}
		if class.LoRaWAN.Devices.InDegrees() || class.LoRaWAN.GatewayPlaces.InDegrees() {
			return errors.New("the plain simulator needs places in metres, and not in degrees")
		}
	}
	return nil
}

// deploy makes a network's nodes the devices of a cell.
func (n *network) deploy() {
	n.cell = newCell(n.classes[0].LoRaWAN)
	for _, place := range n.gatewayPlaces() {
		n.cell.gateways = append(n.cell.gateways, &gateway{place: place})
	}
	remaining := n.nodes
	for _, class := range n.classes {
		n.deployClass(class, remaining[:class.Nodes])
		remaining = remaining[class.Nodes:]
	}
	if n.cell.hasPositions {
		n.markEdge()
	}
}

// gatewayPlaces returns the places that were given. If there are none, one gateway stands at the mean of the devices,
// where those on a disc count as being at its centre.
func (n *network) gatewayPlaces() []fastsim.Place {
	if given := placesIn(n.cell.GatewayPlaces); given != nil {
		return given
	}
	var mean fastsim.Place
	for _, class := range n.classes {
		for _, place := range placesIn(class.LoRaWAN.Devices) {
			mean.X += place.X / float64(len(n.nodes))
			mean.Y += place.Y / float64(len(n.nodes))
		}
	}
	return []fastsim.Place{mean}
}

func placesIn(list fastsim.Places) (places []fastsim.Place) {
	for i := range list.Len() {
		x, y := list.Given(i)
		places = append(places, fastsim.Place{X: x, Y: y})
	}
	return places
}

// deployClass gives each node of a class its links and its spreading factor, and picks those that are confirmed.
func (n *network) deployClass(class *class, nodes []*node) {
	places := placesIn(class.LoRaWAN.Devices)
	for i, node := range nodes {
		d := &device{joins: sendsJoinRequests(class.Network, n.config.Burst), windowOpens: never}
		node.device = d
		if places != nil {
			n.linkToGateways(node, places[i])
			d.sf = class.LoRaWAN.Devices.SF(i)
		} else {
			n.linkToGateways(node, n.drawPlaceOnDisc(class.LoRaWAN.Radius))
		}
		d.sf = cmp.Or(d.sf, class.LoRaWAN.SF, n.cell.chooseSF(node))
		d.airtime = n.cell.airtimeOf(node)
		for i := range d.links {
			d.links[i].isInRange = d.links[i].powerDBm >= n.cell.sensitivityDBm(d.sf)
		}
	}

	confirmed := int(math.Round(class.LoRaWAN.Confirmed * float64(len(nodes))))
	for rank, i := range n.random.Perm(len(nodes)) {
		nodes[i].device.confirmed = rank < confirmed
		if rank >= confirmed && class.Repeats == 0 {
			nodes[i].failures = 0 // A device that sends each packet once cannot start with a packet that has failed.
		}
	}
}

// drawPlaceOnDisc draws places in a square about the origin, until one is on the disc.
func (n *network) drawPlaceOnDisc(radius float64) fastsim.Place {
	for {
		x, y := 2*n.random.Float64()-1, 2*n.random.Float64()-1
		if x*x+y*y <= 1 {
			return fastsim.Place{X: radius * x, Y: radius * y}
		}
	}
}

// linkToGateways works out a device's power at each gateway, with the shadowing of each link.
func (n *network) linkToGateways(node *node, place fastsim.Place) {
	d := node.device
	txPower := cmp.Or(node.class.LoRaWAN.TxPower, n.cell.region.txPower)
	d.links = make([]link, len(n.cell.gateways))
	for i, gateway := range n.cell.gateways {
		link := &d.links[i]
		link.gateway = gateway
		if n.cell.hasPositions {
			metres := math.Hypot(place.X-gateway.place.X, place.Y-gateway.place.Y)
			link.powerDBm = txPower - n.cell.pathLossDB(max(1, metres)) + n.cell.Shadowing*n.random.NormFloat64()
		}
		link.milliwatts = fromDecibels(link.powerDBm)
		if d.best == nil || link.powerDBm > d.best.powerDBm {
			d.best = link
		}
	}
}

// readPathLoss returns the loss in dB as a function of the distance in metres. The text is empty, or is a formula in d
// that has been validated, and so gives no errors.
func readPathLoss(text string) func(metres float64) float64 {
	if text == "" {
		return func(metres float64) float64 { return 7.7 + 37.6*math.Log10(metres) }
	}
	scope := formula.Scope{Inputs: []string{"d"}}
	parsed, _ := scope.Parse(text)
	return func(metres float64) float64 {
		loss, _ := parsed.Evaluate(func(string) float64 { return metres })
		return loss
	}
}

// chooseSF returns the lowest spreading factor that leaves a device the link margin at its best gateway. Failing that,
// it returns the highest that can carry the device's packets.
func (c *cell) chooseSF(node *node) int {
	slowest := c.region.slowestSF(node.device.uplinkBytes(node.class) - frameOverhead)
	for sf := lowestSF; sf < slowest; sf++ {
		if node.device.best.powerDBm >= c.sensitivityDBm(sf)+c.LinkMargin {
			return sf
		}
	}
	return slowest
}

func (d *device) uplinkBytes(class *class) int {
	if d.joins {
		return joinRequestBytes
	}
	return frameOverhead + class.Payload
}

// airtimeOf returns the slots that each attempt of a device lasts.
func (c *cell) airtimeOf(node *node) float64 {
	if node.class.hasOwnAirtime {
		return node.class.Airtime
	}
	uplink := loraFrame{
		sf:           node.device.sf,
		bandwidthKHz: c.Bandwidth,
		codingRate:   c.CodingRate,
		bytes:        node.device.uplinkBytes(node.class),
		hasCRC:       true,
	}
	return c.inSlots(uplink.seconds())
}

// markEdge finds the tenth of the devices, rounded up, that are weakest at their best gateway. A device that ties with
// one of those is at the edge too.
func (n *network) markEdge() {
	var powers []float64
	for _, node := range n.nodes {
		powers = append(powers, node.device.best.powerDBm)
	}
	slices.Sort(powers)
	tenth := (len(powers) + 9) / 10
	for _, node := range n.nodes {
		node.device.isAtEdge = node.device.best.powerDBm <= powers[tenth-1]
	}
}
