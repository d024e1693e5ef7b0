package model

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/alohabench/alohabench/internal/base/cache"
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/place"
)

// This file works out where the gateways of a cell are, and what spreading factors its devices are likely to have.
// A model is made many times for one answer, so both results are remembered.

// site is the map of a cell, with its gateways.
type site struct {
	onMap    place.Map
	gateways []place.Point
	key      string // the same for all sites that have the same map and gateways
}

// siteOf returns the site of a valid point that has some classes.
func (p Point) siteOf(members []Member) site {
	given := p.LoRaWAN.GatewayPlaces
	centredOn := cmp.Or(firstDevices(members), given)
	s := site{onMap: place.MapAround(centredOn), key: keyOf(centredOn)}
	if given.HasRows() {
		s.gateways = s.onMap.Points(given)
		s.key += keyOf(given)
		return s
	}
	areas := areasOf(members)
	s.key += fmt.Sprint(p.GatewayCount(), areas)
	s.gateways = layouts.Get(s.key, func() []place.Point {
		var sample []place.Point
		for _, a := range areas {
			sample = append(sample, a.sample(s.onMap)...)
		}
		return place.Spread(sample, p.GatewayCount())
	})
	return s
}

func keyOf(s place.Set) string { return fmt.Sprint(s.WithoutPath(), s.HasRows(), " ") }

var layouts cache.Of[string, []place.Point]

// deviceArea is a disc or a set of places, with the share of a cell's devices that are there.
type deviceArea struct {
	radius  float64
	devices place.Set
	share   float64
}

func (a deviceArea) String() string { return fmt.Sprint(a.radius, " ", keyOf(a.devices), a.share) }

// areasOf returns the areas of some classes. Classes in the same place have one area, so that the gateways do not
// move when such a class grows.
func areasOf(members []Member) []deviceArea {
	var areas []deviceArea
	indices := map[deviceArea]int{}
	total := 0.0
	for _, member := range members {
		own := deviceArea{radius: member.LoRaWAN.Radius, devices: member.LoRaWAN.Devices.WithoutPath()}
		if _, isKnown := indices[own]; !isKnown {
			indices[own] = len(areas)
			areas = append(areas, own)
		}
		areas[indices[own]].share += float64(member.Nodes)
		total += float64(member.Nodes)
	}
	for i := range areas {
		areas[i].share /= total
	}
	return areas
}

// sample returns the area's share of a sample of the devices' places.
func (a deviceArea) sample(onMap place.Map) []place.Point {
	count := int(math.Ceil(a.share * place.SpreadSample))
	if !a.devices.HasRows() {
		return place.SampleDisc(a.radius, count)
	}
	points := onMap.Points(a.devices)
	indices := place.SampleOf(a.devices, count)
	// A small file is taken several times over, so that it has its share beside the other areas.
	var sample []place.Point
	for range max(1, count/len(indices)) {
		for _, i := range indices {
			sample = append(sample, points[i])
		}
	}
	return sample
}

const (
	// surveyedLinks is about how many links are looked at for the shares of the spreading factors. The fewest
	// devices that are looked at for them is fewestSurveyed.
	surveyedLinks  = 1 << 14
	fewestSurveyed = 512
	// Shares are rounded to a multiple of shareUnit, which hides the bits that may differ between processors.
	shareUnit = 1e-6
)

var surveys cache.Of[string, lorawan.BySF]

// expectedShares returns the share of a class's devices at each spreading factor. The texts identify the cell's site
// and its path loss.
func (c *Cell) expectedShares(d *Devices, siteKey, lossText string) (shares lorawan.BySF) {
	withOwnSF, highestInFile := d.File.OwnSFs()
	if withOwnSF == 0 && d.SF != 0 || d.Radius == 0 && d.Places == nil {
		shares[cmp.Or(d.SF, d.HighestSF)-lowestSF] = 1
		return shares
	}
	radio := fmt.Sprint(c.Shadowing, c.LinkMargin, c.Sensitivity, d.TxPower, d.SF, d.HighestSF, d.Radius)
	shares = surveys.Get(strings.Join([]string{siteKey, lossText, keyOf(d.File), radio}, "\n"), func() lorawan.BySF {
		return c.survey(d)
	})
	if highestInFile != 0 {
		// The sample may have missed the slowest device, which sets the time scales.
		shares[highestInFile-lowestSF] = max(shares[highestInFile-lowestSF], shareUnit)
	}
	return shares
}

// survey averages the chances of each spreading factor over a sample of a class's places.
func (c *Cell) survey(d *Devices) (shares lorawan.BySF) {
	count := max(fewestSurveyed, surveyedLinks/len(c.Gateways))
	lossAt := c.NewPathLoss()
	surveyed := 0.0
	add := func(device int, at place.Point) {
		surveyed++
		if sf := d.fixedSF(device); sf != 0 {
			shares[sf-lowestSF]++
			return
		}
		for i, chance := range c.chancesOfSF(d, at, lossAt) {
			shares[i] += chance
		}
	}
	if d.Places == nil {
		for _, at := range place.SampleDisc(d.Radius, count) {
			add(0, at)
		}
	}
	for _, device := range place.SampleOf(d.File, count) {
		add(device, d.Places[device])
	}
	for i := range shares {
		shares[i] = math.Round(shares[i]/surveyed/shareUnit) * shareUnit
	}
	return shares
}

// chancesOfSF returns the chance that a device at some place chooses each spreading factor.
func (c *Cell) chancesOfSF(d *Devices, at place.Point, lossAt func(float64) float64) (chances lorawan.BySF) {
	const mostDeviations = 6 // A link that is weaker by more than this is all but sure to fall short.
	// The chance that every gateway falls short of what each spreading factor needs.
	allFallShort := lorawan.BySF{1, 1, 1, 1, 1, 1}
	for _, gateway := range c.Gateways {
		meanPower := d.TxPower - lossAt(at.Distance(gateway))
		for sf := lowestSF; sf < d.HighestSF; sf++ {
			switch shortfall := c.leastPowerFor(sf) - meanPower; {
			case shortfall > mostDeviations*c.Shadowing:
			case c.Shadowing == 0:
				allFallShort[sf-lowestSF] = 0
			default:
				allFallShort[sf-lowestSF] *= math.Erfc(-shortfall/c.Shadowing/math.Sqrt2) / 2
			}
		}
	}
	allFallShort[d.HighestSF-lowestSF] = 0 // The highest is taken even if it falls short.
	lowerFallShort := 1.0
	for i := range d.HighestSF - lowestSF + 1 {
		chances[i] = lowerFallShort - allFallShort[i]
		lowerFallShort = allFallShort[i]
	}
	return chances
}
