package model

import (
	"cmp"
	"math"

	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Cell is the receiver of a LoRaWAN network: its gateways, and the air between them and the devices.
type Cell struct {
	Region       *lorawan.Region
	SlotSeconds  float64
	Demodulators int // of each gateway
	// Without positions there is one gateway, and every device is in its range. Packets then collide if they overlap
	// on one channel and have the same spreading factor.
	IsPlaced    bool
	Gateways    []place.Point // at least one; shared between models, and so never written to
	GatewayFile place.Set     // has the names and the given coordinates of the Gateways, unless they were spread
	Map         place.Map     // on which the gateways and the devices are

	PathLoss    string       // the formula, in dB at d metres
	Shadowing   float64      // in dB
	LinkMargin  float64      // in dB
	Sensitivity lorawan.BySF // in dBm
	// LossRises says that the path loss was never seen to fall as the distance grows, in steps of 1%.
	LossRises bool
	// WindowDutyCycle is a gateway's duty cycle in the band of each receive window. After an answer, that band is
	// free again at the answer's start plus its length over the duty cycle.
	WindowDutyCycle [2]float64

	pathLoss        pathLoss
	factorsInUse    int     // the spreading factors that some device is expected to have
	peakAttemptRate float64 // see [Model.PeakAttemptRate]
}

// Devices is what one class of a cell has beside what any class has. Its times are in slots.
type Devices struct {
	SF        int // zero if each device chooses its own
	HighestSF int // the highest that can carry the payload

	// The devices are uniform on a disc of this Radius about 0,0, in metres, or else they are at the Places.
	Radius float64
	Places []place.Point // shared between models, and so never written to
	File   place.Set     // has the names, the given coordinates and the own spreading factors of the Places

	TxPower   float64 // in dBm
	Confirmed int     // how many of the devices ask for an answer; the others never retry
	Joins     bool    // each packet is a join request, and is not through until it is answered

	Airtime lorawan.BySF
	Silence lorawan.BySF    // from the end of an attempt until the device may send again
	Windows [2]float64      // from the end of an attempt to each receive window
	Answer  [2]lorawan.BySF // the length of an answer, by its window and the spreading factor of the attempt

	// Shares is the share of the devices that is expected at each spreading factor. It comes from a sample of their
	// places, and so serves to plan a run and not to report one.
	Shares lorawan.BySF
}

// NewPathLoss returns a function that gives the loss in dB over some metres, without shadowing. The loss has the same
// bits on every processor. Only one goroutine may use the function.
func (c *Cell) NewPathLoss() func(metres float64) (decibels float64) { return c.pathLoss.compile() }

// SFOf returns the spreading factor of one device of a class, given its power in dBm at its best gateway.
func (c *Cell) SFOf(d *Devices, device int, bestDBm float64) int {
	if sf := d.fixedSF(device); sf != 0 {
		return sf
	}
	sf := lowestSF
	for sf < d.HighestSF && bestDBm < c.leastPowerFor(sf) {
		sf++
	}
	return sf
}

// leastPowerFor returns the power, in dBm, that a device needs at its best gateway to choose a spreading factor.
func (c *Cell) leastPowerFor(sf int) float64 { return c.Sensitivity[sf-lowestSF] + c.LinkMargin }

// fixedSF returns the spreading factor that a device has wherever the gateways are, or 0 if it chooses one.
func (d *Devices) fixedSF(device int) int {
	if d.File.HasRows() {
		return cmp.Or(d.File.SF(device), d.SF)
	}
	return d.SF
}

// SFRange returns the lowest and the highest spreading factor that some device of the class is expected to have.
func (d *Devices) SFRange() (lowest, highest int) {
	for i, share := range d.Shares {
		if share > 0 {
			lowest = cmp.Or(lowest, lowestSF+i)
			highest = lowestSF + i
		}
	}
	return lowest, highest
}

func (p Point) exchange() lorawan.Exchange {
	if p.Burst.Join {
		return lorawan.Join
	}
	return lorawan.Acknowledgement
}

// inCellSlots converts seconds to slots. It drops the rounding error, so that 2 s in slots of 1 ms is 2000.
func (p Point) inCellSlots(seconds float64) float64 {
	if p.LoRaWAN.SlotSeconds == 0 {
		return seconds
	}
	return show.Round(seconds/p.LoRaWAN.SlotSeconds, 12)
}

// airtimeAt returns the slots of an attempt at a spreading factor, unless the class has an airtime of its own.
func (p Point) airtimeAt(sf int) float64 {
	frameBytes := p.Payload + lorawan.OverheadBytes
	if p.Burst.Join {
		frameBytes = lorawan.JoinRequestBytes
	}
	modulation := lorawan.Modulation{
		SF:         sf,
		Bandwidth:  cmp.Or(p.LoRaWAN.Bandwidth, lorawan.UsualBandwidth),
		CodingRate: cmp.Or(p.LoRaWAN.CodingRate, lorawan.UsualCodingRate),
	}
	return p.inCellSlots(modulation.UplinkSeconds(frameBytes))
}

// airtimeBySF spells the airtime that all the devices of a class have by their spreading factor. It is empty if they
// may differ.
func (p Point) airtimeBySF() string {
	withOwnSF, _ := p.LoRaWAN.Devices.OwnSFs()
	isKnown := p.LoRaWAN.SF >= lowestSF && p.LoRaWAN.SF <= lorawan.HighestSF && (p.Payload > 0 || p.Burst.Join)
	if !isKnown || withOwnSF > 0 {
		return ""
	}
	return show.Exact(p.airtimeAt(p.LoRaWAN.SF))
}

// timing returns the devices of one class, with all that does not depend on where they are.
func (p Point) timing() Devices {
	region := p.region()
	exchange := p.exchange()
	d := Devices{
		SF:        p.LoRaWAN.SF,
		HighestSF: region.HighestSFFor(p.Payload),
		Joins:     p.Burst.Join,
		Confirmed: int(math.Round(p.LoRaWAN.Confirmed * float64(p.Nodes))),
	}
	if p.Burst.Join {
		d.HighestSF = region.HighestSF
		d.Confirmed = p.Nodes
	}
	for window, bySF := range region.AnswerSeconds(exchange) {
		d.Windows[window] = p.inCellSlots(exchange.Windows[window])
		for i, seconds := range bySF {
			d.Answer[window][i] = p.inCellSlots(seconds)
		}
	}
	for i := range lorawan.Factors {
		d.Airtime[i] = cmp.Or(p.Airtime, p.airtimeAt(lowestSF+i))
		d.Silence[i] = max(d.Windows[1], d.Airtime[i]*(1/cmp.Or(p.DutyCycle, 1)-1))
	}
	return d
}

// lorawanBackoff returns a backoff that sends a new packet at once, and retries after LoRaWAN's own wait.
func (p Point) lorawanBackoff(b Backoff) Backoff {
	least, spread := p.exchange().RetryWait()
	b.Wait = p.inCellSlots(least)
	b.Rule = []float64{0, p.inCellSlots(spread)}
	b.Cutoff = 1
	b.Window = 1
	b.Factor = min(1, b.meanSlotsToSend(0)/b.meanSlotsToSend(1))
	return b
}

// makeCell returns the cell of a valid point, and gives each of the point's classes its devices.
func (p Point) makeCell(members []Member, classes []Class) *Cell {
	loss := parsePathLoss(p.LoRaWAN.PathLoss)
	site := p.siteOf(members)
	cell := &Cell{
		Region:          p.region(),
		SlotSeconds:     p.CellSlotSeconds(),
		Demodulators:    cmp.Or(p.LoRaWAN.Demodulators, usualDemodulators),
		IsPlaced:        members[0].isPlaced(),
		Gateways:        site.gateways,
		GatewayFile:     p.LoRaWAN.GatewayPlaces,
		Map:             site.onMap,
		PathLoss:        cmp.Or(p.LoRaWAN.PathLoss, usualPathLoss),
		Shadowing:       p.LoRaWAN.Shadowing,
		LinkMargin:      decibelsOr(p.LoRaWAN.LinkMargin, usualLinkMargin),
		Sensitivity:     lorawan.Sensitivity(cmp.Or(p.LoRaWAN.Bandwidth, lorawan.UsualBandwidth)),
		LossRises:       loss.rises,
		WindowDutyCycle: p.region().WindowDutyCycle,
		pathLoss:        loss,
	}
	for i, member := range members {
		devices := member.timing()
		devices.Radius = member.LoRaWAN.Radius
		devices.File = member.LoRaWAN.Devices
		devices.Places = site.onMap.Points(devices.File)
		devices.TxPower = decibelsOr(member.LoRaWAN.TxPower, cell.Region.TxPower)
		devices.Shares = cell.expectedShares(&devices, site.key, p.LoRaWAN.PathLoss)
		classes[i].setDevices(&devices)
	}
	cell.findPeak(classes, max(1, p.Channels))
	return cell
}

// setDevices makes a class one of a cell. Its time scales become those of its slowest devices.
func (c *Class) setDevices(d *Devices) {
	_, highest := d.SFRange()
	c.Devices = d
	c.Airtime = d.Airtime[highest-lowestSF]
	c.CollisionTime = c.Airtime
	c.LongestAttempt = c.Airtime
	c.Silence = d.Silence[highest-lowestSF]
	if d.Confirmed == 0 && c.Repeats == 0 {
		c.MaxAttempts = 1
		c.probe.MaxAttempts = 1
	}
}

// findPeak finds the attempts per slot at which a cell is full. Either an attempt then meets one other, on average,
// at its own gateway, channel and spreading factor, or else the attempts would keep every demodulator busy.
func (c *Cell) findPeak(classes []Class, channels int) {
	// A class has a share of the attempts by its load, if every class has one, and otherwise by its nodes.
	weightOf := func(class Class) float64 { return class.Traffic.Load }
	for _, class := range classes {
		if class.IsSaturated() || class.Traffic.Load == 0 {
			weightOf = func(class Class) float64 { return float64(class.Nodes) }
		}
	}
	var attempts, slotsOnAir lorawan.BySF
	total := 0.0
	for _, class := range classes {
		total += weightOf(class)
		for i, share := range class.Devices.Shares {
			attempts[i] += float64(weightOf(class) * share)
			slotsOnAir[i] += float64(weightOf(class) * share * class.Devices.Airtime[i])
		}
	}
	var meanAirtime, vulnerablePeriod float64
	for i := range attempts {
		if attempts[i] > 0 {
			c.factorsInUse++
		}
		meanAirtime += slotsOnAir[i] / total
		vulnerablePeriod += 2 * attempts[i] * slotsOnAir[i] / (total * total)
	}
	atOneGateway := min(float64(channels)/vulnerablePeriod, float64(c.Demodulators)/meanAirtime)
	c.peakAttemptRate = atOneGateway * float64(len(c.Gateways))
}
