package cell

import (
	"math"

	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/tally"
)

const (
	// mostRings bounds the rings of a deployment. There are at least two fifths as many, unless each is 1 m wide.
	mostRings = 40
	// A disc is probed at the points of a grid with this many steps in its radius, to find how far a device can be from
	// its nearest gateway.
	probesInRadius = 64
)

// survey keeps the records that tell devices apart: each one's packets, and those of each ring about the gateways.
type survey struct {
	ringWidth  float64 // in metres
	rings      int
	ringOf     []uint8 // by device
	deployment *tally.Deployment
}

// newSurvey chooses rings of a round width, which between them hold every place that a device can have. They depend on
// no draw, so that those of all replications can be added up.
func newSurvey(r *Receiver) *survey {
	s := &survey{ringOf: make([]uint8, len(r.devices))}
	farthest := 0.0
	probe := func(p place.Point) { farthest = max(farthest, r.links.nearestDistance(r.links.fromCentre(p))) }
	for i := range r.classes {
		c := &r.classes[i]
		for _, p := range c.Places {
			probe(p)
		}
		if c.Places == nil {
			probeDisc(c.Radius, probe)
		}
	}
	s.ringWidth = roundUp(farthest / mostRings)
	s.rings = max(1, int(math.Ceil(farthest/s.ringWidth-1e-9)))
	return s
}

// probeDisc calls probe for the points of a grid that are in a disc about the origin. The few devices that are farther
// from a gateway than any of those points count in the last ring.
func probeDisc(radius float64, probe func(place.Point)) {
	for column := -probesInRadius; column <= probesInRadius; column++ {
		for row := -probesInRadius; row <= probesInRadius; row++ {
			if column*column+row*row <= probesInRadius*probesInRadius {
				probe(
					place.Point{
						X: radius * float64(column) / probesInRadius,
						Y: radius * float64(row) / probesInRadius,
					},
				)
			}
		}
	}
}

// roundUp returns the least number of the series 1, 2, 5, 10, 20 and so on that is not below a given one.
func roundUp(least float64) float64 {
	for decade := 1.0; ; decade *= 10 {
		for _, digit := range [...]float64{1, 2, 5} {
			if digit*decade >= least*(1-1e-9) {
				return digit * decade
			}
		}
	}
}

// begin adds the rings and the devices of a replication to its deployment, and counts there from now on.
func (s *survey) begin(r *Receiver, deployment *tally.Deployment, replication int) {
	s.deployment = deployment
	deployment.RingWidth = s.ringWidth
	deployment.Rings = make([]tally.Fates, s.rings)
	for i := range r.devices {
		s.ringOf[i] = uint8(min(int(r.links.nearestDistance(r.devices[i].place())/s.ringWidth), s.rings-1))
	}
	hasRoom := replication < tally.MostDeviceRecords/len(r.devices)
	if replication > 0 && !hasRoom {
		return
	}

	deployment.Devices = make([]tally.Device, len(r.devices))
	for i := range r.classes {
		c := &r.classes[i]
		for node := range c.devices {
			d := &c.devices[node]
			*s.recordOf(c, node) = tally.Device{
				X:          float32(float64(d.x) + r.links.centre.X),
				Y:          float32(float64(d.y) + r.links.centre.Y),
				Power:      float32(toDecibels(d.bestPower)),
				SF:         d.sf + lorawan.LowestSF,
				Class:      d.class,
				Confirmed:  d.isConfirmed,
				OutOfRange: d.isOutOfRange,
			}
		}
	}
}

func (s *survey) recordOf(c *class, node int) *tally.Device {
	return &s.deployment.Devices[int(c.firstID)+c.rowOf(node)]
}

// count counts a packet that leaves a node. Lost is 1 if the packet is lost, and otherwise 0.
func (s *survey) count(c *class, node int, lost int64) {
	ring := &s.deployment.Rings[s.ringOf[int(c.firstID)+node]]
	ring.Packets++
	ring.Lost += lost
	if s.deployment.Devices == nil {
		return
	}
	if record := s.recordOf(c, node); record.Packets < math.MaxUint32 {
		record.Packets++
		record.Lost += uint32(lost)
	}
}

// ForgetWarmup discards the packets that have been counted by device and by ring.
func (r *Receiver) ForgetWarmup() {
	if r.survey == nil {
		return
	}
	deployment := r.survey.deployment
	clear(deployment.Rings)
	for i := range deployment.Devices {
		deployment.Devices[i].Packets = 0
		deployment.Devices[i].Lost = 0
	}
}
