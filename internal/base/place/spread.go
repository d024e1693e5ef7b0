package place

import (
	"cmp"
	"math"
	"slices"
)

// SpreadSample is how many of the devices' places [Spread] needs to see. A thousand gateways then have 16 each.
const SpreadSample = 1 << 14

// The effort that goes into a layout.
const (
	// Up to fewGateways, each new gateway is tried in triesForFew places, since a poor local optimum would matter.
	fewGateways = 16
	triesForFew = 3
	// After a gateway is added, at most so many moves are made for each of up to fewGateways gateways.
	movesPerGateway = 16
	// A gateway is left where it is, if it would move by less than this share of the distance to its farthest device.
	leastMove = 0.008
)

// Spread lays some gateways out over a sample of devices, so that the mean squared distance from a device to its
// nearest gateway is small.
//
// It adds the gateways one at a time, each where the devices are served worst. After each, it applies Lloyd's
// algorithm: a gateway moves to the mean of the devices that are nearest to it, and the devices choose again. No step
// can raise the mean squared distance, and the layout of n + 1 gateways grows from that of n. So by that measure one
// more gateway is never worse. Only the gateways near a change are moved, which keeps a thousand of them cheap.
func Spread(devices []Point, gateways int) []Point {
	whole := area{devices: slices.Clone(devices)}
	whole.centre = whole.mean()
	whole.measure()
	layout := areas{whole}
	for len(layout) < gateways {
		layout = layout.withOneMore()
	}
	centres := make([]Point, gateways)
	toCentimetres := func(metres float64) float64 { return math.Round(metres*100)/100 + 0 }
	for i, a := range layout {
		centres[i] = Point{X: toCentimetres(a.centre.X), Y: toCentimetres(a.centre.Y)}
	}
	return centres
}

// area is a gateway, with the devices to which it is the nearest.
type area struct {
	centre   Point
	devices  []Point
	cost     float64 // the sum of the squared distances to the devices
	farthest Point   // the device that is farthest from the centre
	reach    float64 // the squared distance to that device
	isDue    bool    // the area is waiting for its gateway to be moved
}

// mean returns the mean of the devices, or the centre if there are none.
func (a *area) mean() Point {
	if len(a.devices) == 0 {
		return a.centre
	}
	var sum Point
	for _, p := range a.devices {
		sum.X += p.X
		sum.Y += p.Y
	}
	return Point{X: sum.X / float64(len(a.devices)), Y: sum.Y / float64(len(a.devices))}
}

// measure brings the cost and the reach up to date.
func (a *area) measure() {
	a.cost = 0
	a.reach = 0
	a.farthest = a.centre
	for _, p := range a.devices {
		squared := p.squaredDistance(a.centre)
		a.cost += squared
		if squared > a.reach {
			a.reach = squared
			a.farthest = p
		}
	}
}

// areas is a layout. Every device is in the area of its nearest gateway.
type areas []area

func (layout areas) cost() float64 {
	sum := 0.0
	for i := range layout {
		sum += layout[i].cost
	}
	return sum
}

func (layout areas) clone() areas {
	copied := slices.Clone(layout)
	for i := range copied {
		copied[i].devices = slices.Clone(copied[i].devices)
	}
	return copied
}

// withOneMore returns the layout with one more gateway. It may change the layout that it is given.
func (layout areas) withOneMore() areas {
	worst := slices.MaxFunc(layout, func(a, b area) int { return cmp.Compare(a.cost, b.cost) })
	if worst.cost == 0 {
		// Every device has a gateway at its own place, so the further ones double those in turn.
		served := slices.IndexFunc(layout, func(a area) bool { return len(a.devices) == 0 })
		if served <= 0 {
			served = len(layout)
		}
		return append(layout, area{centre: layout[len(layout)%served].centre})
	}
	if len(layout) >= fewGateways {
		return layout.withGatewayAt(worst.farthest)
	}
	var best areas
	for _, start := range layout.startsToTry(worst) {
		tried := layout.clone().withGatewayAt(start)
		if best == nil || tried.cost() < best.cost() {
			best = tried
		}
	}
	return best
}

// startsToTry returns the places at which a new gateway may start: beside the worst area's farthest device, beside
// the farthest device of all, and in the middle of the network, which a ring of gateways leaves empty.
func (layout areas) startsToTry(worst area) []Point {
	widest := slices.MaxFunc(layout, func(a, b area) int { return cmp.Compare(a.reach, b.reach) })
	var ring area
	for i := range layout {
		ring.devices = append(ring.devices, layout[i].centre)
	}
	starts := [triesForFew]Point{worst.farthest, widest.farthest, ring.mean()}
	return slices.Compact(starts[:])
}

// withGatewayAt adds a gateway, and then moves the gateways whose devices change until they have settled.
func (layout areas) withGatewayAt(start Point) areas {
	layout = append(layout, area{centre: start})
	due := layout.chooseAgain(len(layout)-1, nil)
	for moves := movesPerGateway * min(len(layout), fewGateways); moves > 0 && len(due) > 0; moves-- {
		moved := due[0]
		due = due[1:]
		a := &layout[moved]
		a.isDue = false
		if mean := a.mean(); mean.squaredDistance(a.centre) > leastMove*leastMove*a.reach {
			a.centre = mean
			due = layout.chooseAgain(moved, due)
		}
	}
	for _, i := range due {
		layout[i].isDue = false
	}
	return layout
}

// chooseAgain gives each device to its nearest gateway, after one gateway has moved. It adds the areas that gain or
// lose a device to a list of those that are due to move.
func (layout areas) chooseAgain(moved int, due []int) []int {
	a := &layout[moved]
	a.measure()
	// A device can be nearer to another gateway only if that is within twice the device's distance from its own.
	var neighbours []int
	for i := range layout {
		if i != moved && layout[i].centre.squaredDistance(a.centre) < 4*max(a.reach, layout[i].reach) {
			neighbours = append(neighbours, i)
		}
	}
	changed := layout.handOver(moved, neighbours, nil)
	for _, i := range neighbours {
		changed = layout.handOver(i, []int{moved}, changed)
	}
	for _, i := range changed {
		layout[i].measure()
		if !layout[i].isDue {
			layout[i].isDue = true
			due = append(due, i)
		}
	}
	return due
}

// handOver moves each device of one area to the nearest of some others, if that is nearer than its own. It adds the
// areas that change to a list.
func (layout areas) handOver(from int, others, changed []int) []int {
	a := &layout[from]
	// A device that is less than halfway to the nearest of the others is sure to stay.
	staysWithin := math.Inf(1)
	for _, i := range others {
		staysWithin = min(staysWithin, layout[i].centre.squaredDistance(a.centre)/4)
	}
	if a.reach <= staysWithin {
		return changed
	}
	kept := a.devices[:0]
	for _, p := range a.devices {
		nearest := from
		least := p.squaredDistance(a.centre)
		if least <= staysWithin {
			kept = append(kept, p)
			continue
		}
		for _, i := range others {
			if squared := p.squaredDistance(layout[i].centre); squared < least {
				nearest = i
				least = squared
			}
		}
		if nearest == from {
			kept = append(kept, p)
			continue
		}
		layout[nearest].devices = append(layout[nearest].devices, p)
		for _, i := range [...]int{from, nearest} {
			if !slices.Contains(changed, i) {
				changed = append(changed, i)
			}
		}
	}
	a.devices = kept
	return changed
}
