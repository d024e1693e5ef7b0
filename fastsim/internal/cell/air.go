package cell

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/lorawan"
)

// transmission is an attempt, as the other attempts on its channel see it.
type transmission struct {
	start, end int64
	source
}

// transmissions lists the recent attempts of one SF on one channel, in the order in which they began.
type transmissions struct {
	lastEnd int64 // no attempt in the list ends later
	list    []transmission
}

// air sums the interference in a cell with positions.
type air struct {
	links    *links
	channels [][lorawan.Factors]transmissions
	// mostShare is the energy of the interference of each SF that an attempt can bear, as a share of its own energy. Its
	// first index is the attempt's SF.
	mostShare [lorawan.Factors]lorawan.BySF
	// These are the ticks of the longest attempt of each SF, and of any.
	longest      [lorawan.Factors]int64
	longestOfAll int64
}

func newAir(links *links, channels int, classes []class) *air {
	a := &air{links: links, channels: make([][lorawan.Factors]transmissions, channels)}
	for sf := range lorawan.Factors {
		for other, ratio := range lorawan.LeastRatioDB[sf] {
			a.mostShare[sf][other] = fromDecibels(-ratio)
		}
		for i := range classes {
			a.longest[sf] = max(a.longest[sf], classes[i].airtime[sf])
		}
		a.longestOfAll = max(a.longestOfAll, a.longest[sf])
	}
	return a
}

// clear forgets every attempt.
func (a *air) clear() {
	for channel := range a.channels {
		for sf, recent := range &a.channels[channel] {
			a.channels[channel][sf] = transmissions{list: recent.list[:0]}
		}
	}
}

// add records an attempt that begins now.
func (a *air) add(attempt *Attempt) {
	recent := &a.channels[attempt.signal.Channel][attempt.device.sf]
	if len(recent.list) == cap(recent.list) {
		a.forgetOld(recent, attempt.start)
	}
	recent.list = append(
		recent.list,
		transmission{start: attempt.start, end: attempt.End, source: attempt.device.source},
	)
	recent.lastEnd = max(recent.lastEnd, attempt.End)
}

// forgetOld removes the attempts that ended before any that is in progress at the tick now can have begun. It leaves
// enough spare capacity to be called only rarely.
func (a *air) forgetOld(recent *transmissions, now int64) {
	const leastSpare = 8
	old := 0
	for old < len(recent.list) && recent.list[old].end <= now-a.longestOfAll {
		old++
	}
	kept := copy(recent.list, recent.list[old:])
	recent.list = slices.Grow(recent.list[:kept], kept+leastSpare)
}

// moveBack subtracts some ticks from every time, when the clock has reached that many.
func (a *air) moveBack(ticks int64) {
	for channel := range a.channels {
		for sf := range lorawan.Factors {
			recent := &a.channels[channel][sf]
			if len(recent.list) > 0 {
				a.forgetOld(recent, ticks)
			}
			recent.lastEnd = max(0, recent.lastEnd) - ticks
			for i := range recent.list {
				recent.list[i].start -= ticks
				recent.list[i].end -= ticks
			}
		}
	}
}

// survives reports whether a gateway can decode an attempt that ends now, against all the attempts that overlapped it.
// It takes the attempt's own SF first, as that is the likeliest to stop it.
func (a *air) survives(attempt *Attempt, gateway uint16) bool {
	own := &attempt.device.source
	energy := a.powerAt(own, gateway) * float64(attempt.End-attempt.start)
	channel := &a.channels[attempt.signal.Channel]
	mostShare := &a.mostShare[own.sf]
	if a.exceeds(channel[own.sf].list, attempt, gateway, energy*mostShare[own.sf]) {
		return false
	}
	for sf := range channel {
		overlaps := channel[sf].lastEnd > attempt.start && sf != int(own.sf)
		if overlaps && a.exceeds(channel[sf].list, attempt, gateway, energy*mostShare[sf]) {
			return false
		}
	}
	return true
}

// exceeds reports whether the attempts of a list, which is not empty, put more than some energy into a gateway during
// another attempt. An energy is in milliwatts times ticks.
func (a *air) exceeds(list []transmission, attempt *Attempt, gateway uint16, most float64) bool {
	tooEarly := attempt.start - a.longest[list[0].sf] // An attempt that began by then had ended in time.
	energy := 0.0
	for i := len(list) - 1; i >= 0 && list[i].start > tooEarly; i-- {
		other := &list[i]
		overlap := min(other.end, attempt.End) - max(other.start, attempt.start)
		if overlap <= 0 || other.id == attempt.device.id {
			continue
		}
		energy += float64(float64(overlap) * a.powerAt(&other.source, gateway))
		if energy > most {
			return true
		}
	}
	return false
}

// powerAt is links.power, but does not compute again the power at a device's best gateway.
func (a *air) powerAt(s *source, gateway uint16) float64 {
	if gateway == s.best {
		return s.bestPower
	}
	return a.links.power(s, gateway)
}
