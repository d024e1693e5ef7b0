package coverage

import (
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/tally"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

const (
	// A grid has up to mostSquares along a side. It has fewer, down to fewestSquares, if a square would otherwise
	// see under devicesInSquare in all the replications together.
	mostSquares     = 40
	fewestSquares   = 10
	devicesInSquare = 30
	// fewestPackets are needed for a ring, or a square of a disc, to have a share delivered.
	fewestPackets = 50
)

// Coverage is what a survey found. Its lengths are in metres.
type Coverage struct {
	Replications int

	// Corner and Side give the square that holds every device and gateway. Corner has its least x and y.
	Corner place.Point
	Side   float64
	// Spots are the squares of a grid that had devices, or single devices if SquareSide is 0.
	Spots      []Spot
	SquareSide float64

	Rings     []Ring // from the gateways outwards, without those that had few packets
	RingWidth float64

	// Devices has each device, class after class and in the order of its file. It is nil unless the survey was asked
	// for each device. The entries of a class that has no file mean nothing.
	Devices []Device
}

// HasGapInRings reports whether some ring between the first and the last had too few packets.
func (c Coverage) HasGapInRings() bool {
	const neighbours = 1.5 // in ring widths
	for i := 1; i < len(c.Rings); i++ {
		if c.Rings[i].Distance-c.Rings[i-1].Distance > neighbours*c.RingWidth {
			return true
		}
	}
	return false
}

// Spot is the packets of the devices at one place.
type Spot struct {
	place.Point
	tally.Fates
	InRange bool // some device here was in range of a gateway, in some replication
}

// Loss returns the share of the spot's packets that were lost. It is NaN if there were none.
func (s Spot) Loss() float64 { return float64(s.Lost) / float64(s.Packets) }

func (s *Spot) add(device tally.Device) {
	s.Fates = s.Plus(tally.Fates{Packets: int64(device.Packets), Lost: int64(device.Lost)})
	s.InRange = s.InRange || !device.OutOfRange
}

// Device is one device of a file, over all the replications.
type Device struct {
	Spot
	timesAt [lorawan.Factors]uint16 // the replications in which it had each spreading factor
}

// SF returns the spreading factor that the device had most often. Only shadowing makes it vary.
func (d Device) SF() int {
	return lorawan.LowestSF + slices.Index(d.timesAt[:], slices.Max(d.timesAt[:]))
}

// Ring is the devices at about one distance from their nearest gateway.
type Ring struct {
	Distance  float64 // of the ring's middle
	Delivered measure.Interval
}

// pool adds up the deployments of a survey.
type pool struct {
	Coverage
	showsDots bool
	squares   int    // along a side of the grid
	grid      []Spot // row after row
	rings     [][]tally.Fates
	hasFile   bool
}

func newPool(survey Survey) *pool {
	network := model.Of(survey.Config)
	p := &pool{showsDots: survey.showsDots, hasFile: HasFile(network)}
	p.Corner, p.Side = boundsOf(network)
	if survey.keepsDevices {
		p.Devices = make([]Device, survey.Config.Nodes)
	}
	devicesSeen := float64(survey.Config.Nodes) * float64(survey.Replications)
	p.squares = min(max(fewestSquares, int(math.Sqrt(devicesSeen/devicesInSquare))), mostSquares)
	p.grid = make([]Spot, p.squares*p.squares)
	return p
}

// boundsOf returns the smallest square that holds the devices and the gateways of a cell, with those at its middle.
func boundsOf(network model.Model) (corner place.Point, side float64) {
	const leastSide = 10
	least := place.Point{X: math.Inf(1), Y: math.Inf(1)}
	most := place.Point{X: math.Inf(-1), Y: math.Inf(-1)}
	include := func(points ...place.Point) {
		for _, point := range points {
			least = place.Point{X: min(least.X, point.X), Y: min(least.Y, point.Y)}
			most = place.Point{X: max(most.X, point.X), Y: max(most.Y, point.Y)}
		}
	}
	include(network.Receiver.Cell.Gateways...)
	for _, class := range network.AllClasses() {
		include(class.Devices.Places...)
		if radius := class.Devices.Radius; radius > 0 {
			include(place.Point{X: -radius, Y: -radius}, place.Point{X: radius, Y: radius})
		}
	}
	side = max(most.X-least.X, most.Y-least.Y, leastSide)
	return place.Point{X: (least.X + most.X - side) / 2, Y: (least.Y + most.Y - side) / 2}, side
}

func (p *pool) add(deployment *tally.Deployment) {
	p.Replications++
	p.rings = append(p.rings, deployment.Rings)
	p.RingWidth = deployment.RingWidth
	for i, device := range deployment.Devices {
		at := place.Point{X: float64(device.X), Y: float64(device.Y)}
		p.grid[p.squares*p.indexOf(at.Y-p.Corner.Y)+p.indexOf(at.X-p.Corner.X)].add(device)
		if p.Devices != nil {
			p.Devices[i].Point = at
			p.Devices[i].add(device)
			p.Devices[i].timesAt[device.SF-lorawan.LowestSF]++
		}
	}
}

// indexOf returns the row or the column of the grid that is some metres from its corner.
func (p *pool) indexOf(metres float64) int {
	return min(max(0, int(metres/p.Side*float64(p.squares))), p.squares-1)
}

func (p *pool) coverage() Coverage {
	found := p.Coverage
	found.Rings = p.deliveryByRing()
	if p.showsDots {
		for _, device := range p.Devices {
			found.Spots = append(found.Spots, device.Spot)
		}
		return found
	}
	found.SquareSide = p.Side / float64(p.squares)
	for i, square := range p.grid {
		square.X = p.Corner.X + found.SquareSide*(float64(i%p.squares)+0.5)
		square.Y = p.Corner.Y + found.SquareSide*(float64(i/p.squares)+0.5)
		// A square that only grazes a disc says nothing, but one with a device of a file must be seen.
		if square.Packets >= fewestPackets || (p.hasFile && square.Packets > 0) {
			found.Spots = append(found.Spots, square)
		}
	}
	return found
}

// deliveryByRing pools each ring over the replications, whose spread gives the interval.
func (p *pool) deliveryByRing() (rings []Ring) {
	for ring := range p.rings[0] {
		var packets int64
		rows := make([][]float64, len(p.rings))
		for i, ofReplication := range p.rings {
			fates := ofReplication[ring]
			rows[i] = []float64{float64(fates.Packets - fates.Lost), float64(fates.Packets)}
			packets += fates.Packets
		}
		if packets >= fewestPackets {
			middle := p.RingWidth * (float64(ring) + 0.5)
			rings = append(rings, Ring{Distance: middle, Delivered: shareDelivered(rows, packets)})
		}
	}
	return rings
}

// shareDelivered returns the share of a ring's packets that were delivered. Each row has the delivered packets and all
// the packets of one replication.
//
// If every packet met the same fate, the replications have no spread, and that is no proof of the other fate's absence.
// The interval then reaches to the lowest chance under which so many packets could all have met that fate.
func shareDelivered(rows [][]float64, packets int64) measure.Interval {
	share := measure.Bounded(infer.Ratio(rows), 1)
	leastChance := math.Pow(measure.Alpha/2, 1/float64(packets))
	switch share.Mean {
	case 1:
		share.Low = leastChance
	case 0:
		share.High = 1 - leastChance
	}
	return share
}
