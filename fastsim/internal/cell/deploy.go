package cell

import (
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/portable"
	"github.com/alohabench/alohabench/internal/base/tally"
)

const (
	// nearRanks is how many of the first gateways of its tile's list a device keeps a bit for.
	nearRanks = 64
	// One device in edgeOneIn is at the edge of the cell.
	edgeOneIn = 10
)

// device is one node, as a replication has placed it.
type device struct {
	source
	// The next two fields say which gateways can hear the device, beside its best one, by their ranks in its tile's list.
	nearHearers uint64 // has a bit for each of them that is among the nearRanks
	reach       uint16 // all of them have a lower rank than this
	tile        uint8

	isConfirmed  bool
	isAtEdge     bool
	isOutOfRange bool
}

// candidate is a gateway that may turn out to hear a device.
type candidate struct {
	rank  int
	power float64
}

// Deploy places the devices of a replication, and returns the deployment of each class and of the whole network. They
// will go on to count what the run observes of single devices.
func (r *Receiver) Deploy(replication int) (whole *tally.Deployment, byClass []*tally.Deployment) {
	r.Rekey(r.spec.Seed, replication)
	r.placing.Rekey(r.spec.Seed, replication, variate.ForDeployment)
	if r.links != nil && r.links.shadowing != nil {
		r.links.shadowing.key = r.placing.Next()
	}
	whole = new(tally.Deployment)
	for i := range r.classes {
		own := r.deployClass(i)
		byClass = append(byClass, own)
		whole.OutOfRange += own.OutOfRange
		for sf, devices := range own.BySF {
			whole.BySF[sf] += devices
		}
	}
	if r.links != nil {
		r.markEdge()
	}
	if r.survey != nil {
		r.survey.begin(r, whole, replication)
	}
	return whole, byClass
}

// deployClass places the devices of a class.
//
// Timers and bursts number their nodes in the order of their arrivals. So that this order says nothing of a device, the
// rows of a file are shuffled, and the confirmed devices are a random subset.
func (r *Receiver) deployClass(index int) *tally.Deployment {
	c := &r.classes[index]
	for node := range c.rows {
		other := r.placing.Below(int64(node + 1))
		c.rows[node] = c.rows[other]
		c.rows[other] = uint32(node)
	}

	deployment := new(tally.Deployment)
	toConfirm := int64(c.Confirmed)
	for node := range c.devices {
		d := &c.devices[node]
		*d = device{source: source{id: c.firstID + uint32(node), class: uint8(index)}}
		left := int64(len(c.devices) - node)
		if toConfirm == left || toConfirm > 0 && r.placing.Below(left) < toConfirm {
			d.isConfirmed = true
			toConfirm--
		}
		if r.links == nil {
			d.sf = uint8(c.SF - lorawan.LowestSF)
		} else {
			r.position(c, d, node)
			r.findGateways(c, d, node)
		}
		deployment.BySF[d.sf]++
		deployment.OutOfRange += int64(variate.OneIf(d.isOutOfRange))
	}
	return deployment
}

// position gives a device its place.
func (r *Receiver) position(c *class, d *device, node int) {
	var p place.Point
	if c.Places != nil {
		p = c.Places[c.rowOf(node)]
	} else {
		p = r.drawOnDisc(c.Radius)
	}
	p = r.links.fromCentre(p)
	d.x = float32(p.X)
	d.y = float32(p.Y)
	d.tile = r.links.tiles.tileOf(d.place())
}

// drawOnDisc returns a uniform point of a disc about the origin, by rejection from a square.
func (r *Receiver) drawOnDisc(radius float64) place.Point {
	for {
		word := r.placing.Next()
		x := float64((float64(int32(word)) + 0.5) * 0x1p-31)
		y := float64((float64(int32(word>>32)) + 0.5) * 0x1p-31)
		if float64(x*x)+float64(y*y) < 1 {
			return place.Point{X: float64(x * radius), Y: float64(y * radius)}
		}
	}
}

// findGateways finds a device's best gateway, its SF, and the other gateways that can hear it at that SF.
//
// A gateway matters only if it beats the best one so far, or is above the sensitivity of the SF that the best one so far
// would give. Neither of those powers ever falls during the search, so a gateway that was passed over stays so.
func (r *Receiver) findGateways(c *class, d *device, node int) {
	links := r.links
	list := links.tiles.lists[d.tile]
	candidates := r.candidates[:0]
	for rank, least := 0, 0.0; rank < len(list); rank = links.nextCandidate(&d.source, list, rank+1, least) {
		power := links.power(&d.source, list[rank].gateway)
		candidates = append(candidates, candidate{rank: rank, power: power})
		if power > d.bestPower || rank == 0 {
			d.bestPower = power
			d.best = list[rank].gateway
			if rank == 0 || d.sf > 0 {
				d.sf = uint8(r.cell.SFOf(c.Devices, c.rowOf(node), toDecibels(power)) - lorawan.LowestSF)
			}
			least = min(power, r.sensitivity[d.sf])
		}
	}
	r.candidates = candidates

	sensitivity := r.sensitivity[d.sf]
	d.isOutOfRange = d.bestPower < sensitivity
	for _, other := range candidates {
		if other.power >= sensitivity && list[other.rank].gateway != d.best {
			d.nearHearers |= 1 << uint(other.rank) // The shift gives 0 beyond the nearRanks.
			d.reach = uint16(other.rank + 1)
		}
	}
}

// markEdge marks the tenth of the devices that are weakest at their best gateway, with any that are just as weak.
func (r *Receiver) markEdge() {
	for i := range r.devices {
		r.powers[i] = r.devices[i].bestPower
	}
	strongestAtEdge := selectRank(r.powers, (len(r.powers)-1)/edgeOneIn)
	for i := range r.devices {
		r.devices[i].isAtEdge = r.devices[i].bestPower <= strongestAtEdge
	}
}

// selectRank returns the value that would have a given index if the values were sorted, and reorders them. It is
// Hoare's quickselect, which takes linear time here because the values come in random order.
func selectRank(values []float64, rank int) float64 {
	for {
		pivot := values[len(values)/2]
		below := moveToFront(values, func(value float64) bool { return value < pivot })
		if rank < below {
			values = values[:below]
			continue
		}
		upToPivot := below + moveToFront(values[below:], func(value float64) bool { return value == pivot })
		if rank < upToPivot {
			return pivot
		}
		values = values[upToPivot:]
		rank -= upToPivot
	}
}

// moveToFront moves the values that pass a test to the front, without a branch on any, and returns their number.
func moveToFront(values []float64, passes func(float64) bool) (moved int) {
	for i, value := range values {
		values[i], values[moved] = values[moved], value
		moved += variate.OneIf(passes(value))
	}
	return moved
}

// toDecibels is the inverse of fromDecibels.
func toDecibels(ratio float64) float64 { return 10 * portable.Log10(ratio) }
