package model

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/show"
)

// NotInCell refuses a parameter of a cell in a network that is none.
func NotInCell(field, value string) *input.Error {
	return &input.Error{
		Field:   field,
		Value:   value,
		Reason:  "has no meaning without its preset",
		Allowed: "with preset lorawan",
	}
}

func checkBandwidth(p Point) *input.Error {
	if !slices.Contains([]int{0, 125, 250, 500}, p.LoRaWAN.Bandwidth) {
		return &input.Error{Field: "bandwidth", Value: strconv.Itoa(p.LoRaWAN.Bandwidth), Reason: "is none of LoRa's"}
	}
	return nil
}

// refuse returns the refusal of the value that the point has for a parameter.
func (p Point) refuse(name, reason, allowed string) error {
	return &input.Error{Field: name, Value: paramsByName[name].Brief(p), Reason: reason, Allowed: allowed}
}

// checkSuitsCell refuses the parameters of one class that contradict its being a cell, or its being none.
func (p Point) checkSuitsCell() error {
	if !p.IsCell() {
		if p.LoRaWAN == (LoRaWAN{}) && !p.Burst.Join {
			return nil
		}
		for _, param := range cellParams {
			if p.has(param.Name) {
				return NotInCell(param.Name, param.Brief(p))
			}
		}
		return nil
	}
	checks := []func() error{p.checkRadioModel, p.checkPlaces, p.checkPayload, p.checkFeedback, p.checkCellSlot}
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// checkRadioModel refuses a parameter that says who is received, where the cell has a rule of its own for that.
func (p Point) checkRadioModel() error {
	switch {
	case p.Burst.Ramp:
		return p.refuse("detection", "has no meaning in a LoRaWAN cell, whose devices do not raise their power",
			"perfect")
	case p.isPlaced() && p.Capture:
		return p.refuse("capture", "has no meaning with positions, where the received powers decide who is decoded",
			"without a radius or devices")
	case p.isPlaced():
		return nil
	}
	for _, param := range cellParams {
		if param.needsPositions && p.has(param.Name) {
			return p.refuse(param.Name, "has no meaning without positions, as every device is then in range",
				"with a radius or devices")
		}
	}
	return nil
}

// checkPlaces refuses the nodes or the spreading factor of a class, if those contradict its positions.
func (p Point) checkPlaces() error {
	devices := p.LoRaWAN.Devices
	withOwnSF, _ := devices.OwnSFs()
	switch {
	case !p.isPlaced() && p.LoRaWAN.SF == 0:
		return p.refuse(SFName, "needs positions, by which each device could choose",
			"a whole number from 7 to 12; or give a radius or devices")
	case devices.IsZero():
		return nil
	case p.Nodes != devices.Len():
		return p.refuse("nodes", fmt.Sprintf("differs from the %d devices of the file", devices.Len()),
			"none, as the file sets it")
	case p.LoRaWAN.SF != 0 && withOwnSF == devices.Len():
		return p.refuse(SFName, "is never used, as the file gives every device its own", "auto")
	}
	return nil
}

// checkPayload refuses a spreading factor or a payload that the region forbids.
func (p Point) checkPayload() error {
	region := p.region()
	_, highestInFile := p.LoRaWAN.Devices.OwnSFs()
	factors := fmt.Sprintf("from SF%d to SF%d in %s", lowestSF, region.HighestSF, region.Name)
	switch {
	case p.LoRaWAN.SF > region.HighestSF:
		return p.refuse(SFName, "is too high for "+region.Name, factors)
	case highestInFile > region.HighestSF:
		return p.refuse(DevicesName, fmt.Sprint("has a device at SF", highestInFile), factors)
	case p.Burst.Join, p.Payload == 0 && p.Airtime != 0:
		return nil
	}
	sf := max(lowestSF, p.LoRaWAN.SF, highestInFile)
	most := region.MostPayload[sf-lowestSF]
	allowed := fmt.Sprintf("from 1 to %d bytes at SF%d in %s", most, sf, region.Name)
	switch {
	case p.Payload == 0:
		return p.refuse("payload", "a cell needs one, for the length of its packets", allowed)
	case p.Payload > most:
		return p.refuse(
			"payload",
			fmt.Sprintf("does not fit a frame, as at SF%d the most is %d bytes", sf, most),
			allowed,
		)
	}
	return nil
}

// checkFeedback refuses repeats with acknowledgements, and a join without them.
func (p Point) checkFeedback() error {
	confirmed := p.LoRaWAN.Confirmed
	switch {
	case p.Repeats != 0 && (confirmed != 0 || p.Burst.Join):
		return p.refuse(repeatsName, "are sent with no feedback, and so not by devices that ask for an answer",
			"in a class that is not confirmed, and does not join")
	case p.Burst.Join && confirmed != 1:
		return p.refuse(confirmedName, "has no meaning with join, as every join request needs an answer", "1")
	}
	return nil
}

// checkCellSlot refuses a slot in which some time of the cell would be too short or too long to count.
func (p Point) checkCellSlot() error {
	slotSeconds := p.CellSlotSeconds()
	refusal := &input.Error{
		Field:   "slot-time",
		Value:   show.Exact(slotSeconds) + "s",
		Allowed: "1s, the default of a cell",
	}
	if !(slotSeconds > 0) {
		return refusal
	}
	devices := p.timing()
	shortest := devices.Airtime[cmp.Or(devices.SF, lowestSF)-lowestSF]
	slowest := cmp.Or(devices.SF, devices.HighestSF) - lowestSF
	switch {
	case shortest < shortestAirtime:
		refusal.Reason = "is more than 100 airtimes of a packet"
	case max(devices.Airtime[slowest], 1/slotSeconds) > longestAirtime:
		refusal.Reason = "is too short to count the times of a cell in"
	case devices.Silence[slowest] > longestSilence:
		return p.refuse(dutyCycleName, "", paramsByName[dutyCycleName].Allowed)
	default:
		return nil
	}
	return refusal
}

// checkOneMap refuses a cell whose classes and gateways are each valid, but cannot be put on one map.
func (p Point) checkOneMap() error {
	if !p.IsCell() {
		return nil
	}
	members := p.MembersOrSelf()
	first := firstDevices(members)
	for _, member := range members {
		if member.isPlaced() != members[0].isPlaced() {
			return &input.Error{
				Field:   "class",
				Value:   strconv.Quote(member.Name),
				Reason:  "only one of it and the class " + strconv.Quote(members[0].Name) + " has positions",
				Allowed: "a radius or devices in every class, or in none",
			}
		}
		if err := member.checkOnMapWith(first); err != nil {
			return member.NameInRefusal(err)
		}
	}
	return nil
}

// firstDevices returns the first set of devices that some classes have. It is empty if they have none.
func firstDevices(members []Member) place.Set {
	for _, member := range members {
		if !member.LoRaWAN.Devices.IsZero() {
			return member.LoRaWAN.Devices
		}
	}
	return place.Set{}
}

// checkOnMapWith refuses the positions of a class that do not go with the gateways, or with the first file of devices.
func (m Member) checkOnMapWith(first place.Set) error {
	const allowed = "places that can be one network"
	own := m.LoRaWAN.Devices
	gateways := m.LoRaWAN.GatewayPlaces
	withGateways := gateways.CheckBeside(own, "gateways", "devices")
	withFirst := own.CheckBeside(first, "devices of this class", "devices of the first file")
	if own.IsZero() {
		withGateways = gateways.CheckBesideDisc(m.LoRaWAN.Radius, "gateways")
		withFirst = first.CheckBesideDisc(m.LoRaWAN.Radius, "devices of another class")
	}
	switch {
	case withGateways != nil:
		return m.refuse(GatewaysName, withGateways.Error(), allowed)
	case withFirst != nil && own.IsZero():
		return m.refuse(RadiusName, withFirst.Error(), allowed)
	case withFirst != nil:
		return m.refuse(DevicesName, withFirst.Error(), allowed)
	}
	if err := own.CheckLoneDevices(gateways); err != nil {
		return m.refuse(DevicesName, err.Error(), allowed)
	}
	return nil
}

// CheckPlacesAreKnown refuses a point that names a file of places without having its rows. Such a point comes from a
// table of results. It can be labelled and plotted, but not simulated.
func (p Point) CheckPlacesAreKnown() error {
	const reason, allowed = "has not been read, or has changed since", "a file that can be read"
	if !p.IsCell() {
		return nil
	}
	for _, member := range p.MembersOrSelf() {
		if set := member.LoRaWAN.Devices; !set.IsZero() && !set.HasRows() {
			return member.NameInRefusal(member.refuse(DevicesName, reason, allowed))
		}
	}
	if set := p.LoRaWAN.GatewayPlaces; !set.IsZero() && !set.HasRows() {
		return p.refuse(GatewaysName, reason, allowed)
	}
	return nil
}
