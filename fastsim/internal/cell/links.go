package cell

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
)

// mostGainDB keeps a path-loss formula that gives power from making a sum of energies overflow.
const mostGainDB = 1000

// source is what it takes to compute the power of a device at any gateway.
type source struct {
	bestPower float64 // in milliwatts, at the best gateway
	x, y      float32 // in metres from the centre of the links
	id        uint32  // the device's index in the whole network
	best      uint16  // the gateway at which it is strongest
	class     uint8
	sf        uint8 // 0 is the lowest SF
}

func (s *source) place() place.Point { return place.Point{X: float64(s.x), Y: float64(s.y)} }

// links gives the power of any device at any gateway, in a cell with positions.
type links struct {
	// centre is the middle of the devices. Places count from there, so that a float32 holds them to a millimetre or two
	// in a city, whatever the origin of its map.
	centre    place.Point
	gateways  []place.Point
	txPowers  []float64  // by class, in milliwatts
	gain      curve      // of a path, by the square of its length
	shadowing *shadowing // nil if there is none
	tiles     tiles
}

func newLinks(network model.Model) *links {
	cell := network.Receiver.Cell
	l := &links{shadowing: newShadowing(cell.Shadowing)}
	area := emptyBox
	for _, class := range network.AllClasses() {
		area = includingDevices(area, class.Devices)
		l.txPowers = append(l.txPowers, fromDecibels(class.Devices.TxPower))
	}
	l.centre = place.Point{X: (area.low.X + area.high.X) / 2, Y: (area.low.Y + area.high.Y) / 2}

	// The margin keeps a device strictly inside the area, after its place has been rounded to a float32.
	corner := l.fromCentre(area.high)
	corner = place.Point{X: float64(corner.X*1.0001) + 1, Y: float64(corner.Y*1.0001) + 1}
	area = box{low: place.Point{X: -corner.X, Y: -corner.Y}, high: corner}

	everything := area
	for _, gateway := range cell.Gateways {
		l.gateways = append(l.gateways, l.fromCentre(gateway))
		everything = everything.including(l.fromCentre(gateway))
	}
	pathLoss := cell.NewPathLoss()
	gain := func(square float64) float64 { return fromDecibels(min(-pathLoss(math.Sqrt(square)), mostGainDB)) }
	l.gain = newCurve(gain, squaredDistance(everything.low, everything.high))
	l.tiles = newTiles(area, network.Nodes, l.gateways, &l.gain)
	return l
}

// includingDevices returns the least box that holds both an area and every place that some devices can have.
func includingDevices(area box, devices *model.Devices) box {
	if devices.Places == nil {
		radius := devices.Radius
		return area.including(place.Point{X: -radius, Y: -radius}).including(place.Point{X: radius, Y: radius})
	}
	for _, p := range devices.Places {
		area = area.including(p)
	}
	return area
}

func (l *links) fromCentre(p place.Point) place.Point {
	return place.Point{X: p.X - l.centre.X, Y: p.Y - l.centre.Y}
}

// power returns the milliwatts at which a gateway receives a device.
func (l *links) power(s *source, gateway uint16) float64 {
	power := l.txPowers[s.class] * l.gain.at(squaredDistance(s.place(), l.gateways[gateway]))
	if l.shadowing != nil {
		power *= l.shadowing.factor(l.shadowing.word(s.id, gateway))
	}
	return power
}

// nextCandidate returns the first rank, from a given one on, of a gateway in a tile's list that may receive a device at
// the power least or above. It returns the length of the list if there is none. It goes by bounds alone.
func (l *links) nextCandidate(s *source, list []neighbour, rank int, least float64) int {
	const forRounding = 1 - 1e-9
	leastGain := least * forRounding / l.txPowers[s.class]
	shadowing := l.shadowing
	if shadowing == nil {
		if rank < len(list) && list[rank].ceiling < leastGain {
			return len(list)
		}
		return rank
	}
	for ; rank < len(list); rank++ {
		if list[rank].ceiling*shadowing.ceiling(shadowing.word(s.id, list[rank].gateway)) >= leastGain {
			break
		}
	}
	return rank
}

// nearestDistance returns the metres from a point of the area to its nearest gateway.
func (l *links) nearestDistance(p place.Point) float64 {
	least := math.Inf(1)
	for _, n := range l.tiles.lists[l.tiles.tileOf(p)] {
		if float64(n.leastSquare) >= least {
			break
		}
		least = min(least, squaredDistance(p, l.gateways[n.gateway]))
	}
	return math.Sqrt(least)
}
