package cell

import (
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/model"
)

// windows is the number of a device's receive windows.
const windows = 2

// Receiver is the gateways of a cell, with the devices that one replication has placed. Its times are ticks of the
// engine's epoch.
type Receiver struct {
	spec     record.Spec
	cell     *model.Cell
	classes  []class
	devices  []device // class after class
	gateways []gateway

	common *receiver.Receiver // has the errors and the outages, which a cell shares with every other network
	unread record.Stretch     // takes the counts of package receiver, for which a cell has its own

	// These serve a cell without positions. Each SF has a medium, and they share a receiver that makes no errors.
	mediums   []*receiver.Medium
	errorFree *receiver.Receiver

	// These serve a cell with positions.
	links       *links
	air         *air
	sensitivity lorawan.BySF // in milliwatts
	channels    variate.Words
	survey      *survey // nil unless the run observes single devices

	// These serve Deploy.
	placing    variate.Words
	candidates []candidate
	powers     []float64
}

// class is the devices of one class of nodes.
type class struct {
	*model.Devices
	devices []device // by node
	rows    []uint32 // by node: its row of Places; nil if there are no Places
	firstID uint32   // the devices of the classes before this one

	// These are in ticks, and by SF.
	airtime, silence [lorawan.Factors]int64
	answer, bandBusy [windows][lorawan.Factors]int64 // from the start of an answer to its end, and until its band is free

	windowDelays [windows]int64 // from the end of an attempt
	counts       counts
}

// rowOf returns the index that a node has in the model's description of its class.
func (c *class) rowOf(node int) int {
	if c.rows == nil {
		return node
	}
	return int(c.rows[node])
}

// New returns the receiver of a cell, which has yet to be deployed.
func New(spec record.Spec, common *receiver.Receiver) *Receiver {
	cell := spec.Receiver.Cell
	r := &Receiver{
		spec:     spec,
		cell:     cell,
		devices:  make([]device, spec.Nodes),
		gateways: make([]gateway, len(cell.Gateways)),
		common:   common,
	}
	firstID := 0
	for _, nodes := range spec.AllClasses() {
		r.classes = append(r.classes, newClass(cell, nodes.Devices, r.devices[firstID:][:nodes.Nodes], firstID))
		firstID += nodes.Nodes
	}
	if !cell.IsPlaced {
		withoutErrors := spec.Model
		withoutErrors.Receiver.ErrorRate = 0
		r.errorFree = receiver.New(withoutErrors)
		for range lorawan.Factors {
			r.mediums = append(r.mediums, receiver.NewMedium(r.errorFree))
		}
		return r
	}

	r.links = newLinks(spec.Model)
	r.air = newAir(r.links, spec.Receiver.Channels, r.classes)
	r.powers = make([]float64, spec.Nodes)
	for sf, decibels := range cell.Sensitivity {
		r.sensitivity[sf] = fromDecibels(decibels)
	}
	if spec.Observe.Devices {
		r.survey = newSurvey(r)
	}
	return r
}

func newClass(cell *model.Cell, described *model.Devices, devices []device, firstID int) class {
	c := class{Devices: described, devices: devices, firstID: uint32(firstID)}
	if described.Places != nil {
		c.rows = make([]uint32, len(devices))
	}
	for sf := range lorawan.Factors {
		c.airtime[sf] = ticksOf(described.Airtime[sf])
		c.silence[sf] = ticksOf(described.Silence[sf])
		for window := range windows {
			c.answer[window][sf] = ticksOf(described.Answer[window][sf])
			c.bandBusy[window][sf] = ticksOf(described.Answer[window][sf] / cell.WindowDutyCycle[window])
		}
	}
	for window, slots := range described.Windows {
		c.windowDelays[window] = ticksOf(slots)
	}
	return c
}

// ticksOf converts a length of time. Only an SF that no device may use can have one that is longer than an epoch.
func ticksOf(slots float64) int64 { return record.FineTicks(min(slots, record.EpochSlots)) }

// Rekey switches the channels and the fading to one of a seed's random streams.
func (r *Receiver) Rekey(seed uint64, stream int) {
	if r.air == nil {
		r.errorFree.Rekey(seed, stream)
	} else {
		r.channels.Rekey(seed, stream, variate.ForCellChannels)
	}
}

// Clear silences every channel and frees every gateway, at time 0.
func (r *Receiver) Clear() {
	for i := range r.gateways {
		r.gateways[i] = gateway{freeDemodulators: r.cell.Demodulators}
	}
	for _, medium := range r.mediums {
		medium.Reset()
	}
	if r.air != nil {
		r.air.clear()
	}
}

// MoveBack subtracts some ticks from every time, when the clock has reached that many. The caller must do the same for
// each of its attempts.
func (r *Receiver) MoveBack(ticks int64) {
	for i := range r.gateways {
		r.gateways[i].moveBack(ticks)
	}
	if r.air != nil {
		r.air.moveBack(ticks)
	}
}

// deviceOf returns the device that a packet is at.
func (r *Receiver) deviceOf(packet wheel.Packet) *device {
	return &r.classes[packet.Class()].devices[packet.Node()]
}

// IsConfirmed reports whether the device that a packet is at asks for answers.
func (r *Receiver) IsConfirmed(packet wheel.Packet) bool { return r.deviceOf(packet).isConfirmed }

// Times returns the ticks of an attempt of the device that a packet is at, and of the silence that follows it.
func (r *Receiver) Times(packet wheel.Packet) (airtime, silence int64) {
	c := &r.classes[packet.Class()]
	sf := c.devices[packet.Node()].sf
	return c.airtime[sf], c.silence[sf]
}
