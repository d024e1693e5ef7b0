package model

import "math"

// The devices of one class of a cell are not alike. Their spreading factors set how often each may send, so the
// slowest devices can fall behind while the class as a whole has time to spare.

// IsConfirmed reports whether some of the class's nodes are devices that ask for acknowledgements.
func (c Class) IsConfirmed() bool { return c.Devices != nil && c.Devices.Confirmed > 0 }

// MayUseSF reports whether some replication could have a device of the class at a spreading factor.
func (c Class) MayUseSF(sf int) bool {
	if c.Devices == nil {
		return false
	}
	_, highestInFile := c.Devices.File.OwnSFs()
	isChosen := c.Devices.SF == 0 && sf <= c.Devices.HighestSF
	return isChosen || sf == c.Devices.SF || sf <= highestInFile
}

// OutrunningDevices returns how many devices of a class of a cell are expected to get packets at least as often as
// they may send. It also returns the lowest spreading factor of those devices, or 0 if there are none.
func (c Class) OutrunningDevices() (devices float64, lowest int) {
	for i := len(c.Devices.Shares) - 1; i >= 0; i-- {
		atOneSF := c
		atOneSF.Airtime = c.Devices.Airtime[i]
		atOneSF.Silence = c.Devices.Silence[i]
		if share := c.Devices.Shares[i]; share > 0 && atOneSF.OutrunsDutyCycle() {
			devices += float64(share * float64(c.Nodes))
			lowest = lowestSF + i
		}
	}
	return devices, lowest
}

// MayFallBehind reports whether the class is one of a cell, and the queues of its slowest devices would grow without
// limit if each of their packets took every attempt that it may.
func (c Class) MayFallBehind() bool {
	if c.Devices == nil || c.Buffer > 0 || c.IsSaturated() || c.Traffic.Load == 0 {
		return false
	}
	life := math.Inf(1)
	if c.MaxAttempts > 0 {
		life = c.PacketLife()
	}
	return life >= c.Period()
}
