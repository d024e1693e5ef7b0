package model

import (
	"cmp"
	"slices"
)

// Access says when a node may send.
type Access uint8

// The kinds of access.
const (
	Slotted   Access = iota // slotted Aloha
	Unslotted               // pure Aloha
	Sensing                 // carrier sensing
)

// accessNames has the name of each Access, as a user types it.
var accessNames = []string{"slotted", "unslotted", "sensing"}

func (a Access) String() string { return accessNames[a] }

// access returns the Access that the network names. The empty name stands for Slotted.
func (n Network) access() Access { return Access(max(0, slices.Index(accessNames, n.Access))) }

// silence returns the slots for which the duty cycle keeps a node quiet after each attempt.
func (n Network) silence() float64 {
	airtime := cmp.Or(n.Airtime, 1)
	dutyCycle := cmp.Or(n.DutyCycle, 1)
	return airtime * (1/dutyCycle - 1)
}

// StampsPerSlot is how many parts of a slot a delay is measured in, when the access is not slotted.
const StampsPerSlot = 4096

// DelayUnits returns how many units of a histogram of delays make one slot.
func (c Class) DelayUnits() float64 {
	if c.Access == Slotted {
		return 1
	}
	return StampsPerSlot
}

// VulnerablePeriod returns the vulnerable period, in slots: the time within which two attempts must start in
// order to collide. If classes have attempts of different lengths, it goes by the longest.
func (c Class) VulnerablePeriod() float64 {
	if c.Access == Unslotted {
		return c.Airtime + c.LongestAttempt
	}
	return c.LongestAttempt
}

// PeakAttemptRate returns the attempts per slot that put one sender on each channel in each vulnerable
// period. That is the rate at which Aloha carries the most, so it is the scale of a network's load.
// In a cell, each gateway and each spreading factor has channels of its own, as far as the demodulators allow.
func (m Model) PeakAttemptRate() float64 {
	if m.IsCell() {
		return m.Receiver.Cell.peakAttemptRate
	}
	return m.Channels() / m.VulnerablePeriod()
}

// OutrunsDutyCycle reports whether packets come to a node at least as often as its duty cycle lets
// it send. Its queue then grows even if no attempt ever fails.
func (c Class) OutrunsDutyCycle() bool {
	if c.Silence == 0 || c.IsSaturated() {
		return false
	}
	return c.Traffic.Load*float64(max(1, c.Repeats))*(c.Airtime+c.Silence) >= float64(c.Nodes)
}

// ShortestSuccess returns the slots of the shortest success of any class. No delivered packet has a shorter delay.
func (m Model) ShortestSuccess() float64 {
	byAirtime := func(a, b Class) int { return cmp.Compare(a.shortestAirtime(), b.shortestAirtime()) }
	return slices.MinFunc(m.AllClasses(), byAirtime).shortestAirtime()
}

// shortestAirtime returns the slots of the quickest attempt that a node of the class could make.
func (c Class) shortestAirtime() float64 {
	if c.Devices == nil {
		return c.Airtime
	}
	if withOwnSF, _ := c.Devices.File.OwnSFs(); withOwnSF > 0 || c.Devices.SF == 0 {
		return c.Devices.Airtime[0]
	}
	return c.Airtime
}

// ShortestStay returns the least slots for which a packet stays, whether it is delivered or dropped.
func (m Model) ShortestStay() float64 {
	shortest := m.ShortestSuccess()
	for _, class := range m.AllClasses() {
		if class.DropsOldest {
			return 0 // The next packet may displace it at once.
		}
		if class.MaxAttempts > 0 {
			shortest = min(shortest, float64(class.MaxAttempts)*class.CollisionTime)
		}
	}
	return shortest
}
