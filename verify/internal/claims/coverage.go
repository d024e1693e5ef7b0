package claims

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// coverageClaims check which devices of a LoRaWAN cell reach a gateway.
var coverageClaims = []Claim{{
	ID:    "simulator-coverage",
	Title: "Coverage is the area of a disc",
	Statement: "Of devices that are uniform on a disc of radius R, a share of (r/R)² is within the range r of a " +
		"gateway, and g times as many are if g gateways have ranges that lie apart inside it. If shadowing lets each " +
		"link through with probability p, g gateways cover 1 − (1−p)^g. The edge is a tenth of the devices.",
	Finding: "The range follows from the power, the path loss and the sensitivity, less the link margin where a " +
		"device chooses its spreading factor.",

	Checks: func() []check.Check {
		return slices.Concat(oneGatewayCoversADisc(), []check.Check{
			lowestFactorCoversADisc(), stepInPathLossCoversADisc(), manyGatewaysCoverTheirDiscs(),
			shadowedLinksAreIndependent(),
		})
	},
}}

// These describe a device of eu868 and its gateway, in dBm.
const (
	txPower           = 14
	sensitivityAtSF7  = -130
	sensitivityAtSF12 = -142.5
)

// rangeAt returns the metres at which the usual path loss leaves a device some power, in dBm.
func rangeAt(power float64) float64 { return math.Pow(10, (txPower-power-7.7)/37.6) }

// choosesSF7Within is the distance in metres up to which SF7 leaves a device the usual link margin of 6 dB.
var choosesSF7Within = rangeAt(sensitivityAtSF7 + 6)

// shareOfDisc returns the share of a disc's area that a smaller disc takes.
func shareOfDisc(inner, outer float64) float64 { return inner * inner / (outer * outer) }

// oneGatewayCoversADisc lets each device end exactly one attempt in the measured period, since the warm-up outlasts an
// airtime. More than a tenth of the devices are out of range, so the edge loses all its packets.
func oneGatewayCoversADisc() []check.Check {
	const devices, radius, period = 3000, 10_000, 1000
	cell := fastsim.Network{Nodes: devices, Load: float64(devices) / period, Traffic: "periodic", Payload: payload}
	cell.LoRaWAN = fastsim.LoRaWAN{SF: 12, Radius: radius}
	r := run(cell.InRegion("eu868"), empty, lengths{warmup: 2, slots: period, replications: 512})

	inRange := func(counts fastsim.Counts) (inRange, attempts float64) {
		return counts.Attempts - float64(counts.Cell.OutOfRange), counts.Attempts
	}
	lostAtEdge := func(counts fastsim.Counts) (lostAtEdge, packets float64) {
		return float64(counts.Cell.Edge.Lost), float64(counts.Successes + counts.Losses)
	}
	return []check.Check{
		hasRatio(r, "share of attempts in range", shareOfDisc(rangeAt(sensitivityAtSF12), radius), inRange),
		hasRatio(r, "share of packets that are lost at the edge", 0.1, lostAtEdge),
	}
}

// surveyedDevices is how many devices each replication of a survey has.
const surveyedDevices = 1000

// survey returns a run that does little more than place some devices in each replication.
func survey(radio fastsim.LoRaWAN, replications int) check.Run {
	cell := fastsim.Network{Nodes: surveyedDevices, Load: 1, Payload: payload, LoRaWAN: radio}
	return run(cell.InRegion("eu868"), empty, lengths{slots: 10, replications: replications})
}

// covers checks the share of the devices of a survey that some gateway can hear.
func covers(r check.Run, share float64) check.Check {
	return hasRatio(r, "share of devices in range", share, func(counts fastsim.Counts) (inRange, devices float64) {
		return float64(surveyedDevices - counts.Deployment.OutOfRange), surveyedDevices
	})
}

// coversAtSF7 checks the share of the devices of a survey that choose the lowest spreading factor.
func coversAtSF7(r check.Run, share float64) check.Check {
	return hasRatio(r, "share of devices at SF7", share, func(counts fastsim.Counts) (atSF7, devices float64) {
		return float64(counts.Deployment.BySF[0]), surveyedDevices
	})
}

func lowestFactorCoversADisc() check.Check {
	const radius = 3100
	return coversAtSF7(survey(fastsim.LoRaWAN{Radius: radius}, 512), shareOfDisc(choosesSF7Within, radius))
}

// stepInPathLossCoversADisc has a path loss that the engine's table of smooth pieces cannot follow.
func stepInPathLossCoversADisc() check.Check {
	const radius, wall = 1050, 1002
	radio := fastsim.LoRaWAN{SF: 7, Radius: radius, PathLoss: fmt.Sprintf("if(d < %d, 100, 200)", wall)}
	return covers(survey(radio, 768), shareOfDisc(wall, radius))
}

// manyGatewaysCoverTheirDiscs packs the discs in which devices choose SF7 as a honeycomb. The engine passes over most
// of the gateways by a bound on their power.
func manyGatewaysCoverTheirDiscs() check.Check {
	const rings, spacing = 6, 5850 // The spacing is in metres, and is just over twice choosesSF7Within.
	var gateways []fastsim.Place
	for row := -rings; row <= rings; row++ {
		for column := max(-rings, -rings-row); column <= min(rings, rings-row); column++ {
			x := spacing * (float64(column) + float64(row)/2)
			y := spacing * float64(row) * math.Sqrt(3) / 2
			gateways = append(gateways, fastsim.Place{X: x, Y: math.Round(y)})
		}
	}
	radio := fastsim.LoRaWAN{Radius: (rings + 0.5) * spacing, GatewayPlaces: must(fastsim.PlacesAt(gateways...))}
	share := float64(len(gateways)) * shareOfDisc(choosesSF7Within, radio.Radius)
	return coversAtSF7(survey(radio, 2048), share).At(fmt.Sprint("a honeycomb of ", len(gateways), " gateways"))
}

// shadowedLinksAreIndependent has one path loss everywhere, which is too high for a link that shadowing does not help.
func shadowedLinksAreIndependent() check.Check {
	const gateways, pathLoss, deviation = 8, 150, 8.0
	radio := fastsim.LoRaWAN{
		SF:            7,
		Radius:        1000,
		GatewayPlaces: must(fastsim.PlacesAt(spiral(gateways, 1000)...)),
		PathLoss:      fmt.Sprint(pathLoss, " + 0*d"),
		Shadowing:     deviation,
	}
	linkFails := distuv.UnitNormal.CDF((sensitivityAtSF7 - (txPower - pathLoss)) / deviation)
	return covers(survey(radio, 1024), 1-math.Pow(linkFails, gateways))
}
