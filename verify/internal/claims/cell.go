package claims

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/verify/internal/check"
)

// cellClaims check which packets the gateways of a LoRaWAN cell decode and answer. A slot of a cell is one second.
var cellClaims = []Claim{
	{
		ID:    "simulator-factors",
		Title: "Spreading factors are separate channels",
		Statement: "Without positions, n devices of one spreading factor that offer G attempts in an airtime to each " +
			"channel succeed with probability (1 − 2G/n)^(n−1), whatever the other spreading factors do.",
		Finding: "This is Abramson's e^(−2G) for a finite network. It is exact, since a device's silence keeps it " +
			"from beginning two attempts within two airtimes.",

		Checks: func() []check.Check {
			return slices.Concat(
				factorsAreSeparate("us915", lengths{warmup: 15, slots: 3600, replications: 256}, 7, 8),
				factorsAreSeparate("eu868", lengths{warmup: 1200, slots: 28e3, replications: 256}, 11, 12))
		},
	},
	{
		ID:    "simulator-interference",
		Title: "Interference is summed exactly",
		Statement: "If the path loss is the same everywhere, a packet is decoded when the overlaps of each spreading " +
			"factor sum to less than a fixed time. Each overlap is uniform, so that chance has a closed form.",

		Checks: energiesAreExact,
	},
	{
		ID:    "simulator-demodulators",
		Title: "Demodulators follow Erlang's formula",
		Statement: "If attempts that take A seconds of airtime in each second meet c demodulators, the share that " +
			"finds none free is (A^c/c!)/(1 + A + … + A^c/c!), whatever their channels and spreading factors.",
		Finding: "The formula supposes Poisson attempts. These runs have so many devices that Engset's formula, for " +
			"a finite number, changes the share that gets a demodulator by under 0.002%.",

		Checks: demodulatorsFollowErlang,
	},
	{
		ID:    "simulator-confirmed",
		Title: "A confirmed cell matches the plain one",
		Statement: "With positions, several gateways, few demodulators, and acknowledgements in both receive " +
			"windows, the simulator matches the plain one. So it does when more than 64 gateways hear a device.",
		Finding: "The plain simulator works out its own airtimes, sensitivities, ratios and regional rules.",

		Checks: func() []check.Check { return append(confirmedCellMatchesPlain(), distantGatewaysMatchPlain()) },
	},
}

// payload is the bytes in each packet of these cells.
const payload = 20

// airtimeAt has the seconds that the payload takes at each spreading factor, by the formula in Semtech's data sheet.
var airtimeAt = map[int]float64{7: 0.071936, 8: 0.133632, 9: 0.246784, 11: 0.987136, 12: 1.810432}

// devicesAt returns a class whose devices together are on the air for some seconds in each second.
func devicesAt(sf, devices int, secondsOnAir float64) fastsim.Class {
	class := fastsim.Class{Name: "sf" + strconv.Itoa(sf)}
	class.Network = fastsim.Network{Nodes: devices, Load: secondsOnAir / airtimeAt[sf], Payload: payload}
	class.LoRaWAN.SF = sf
	return class
}

// ampleDemodulators is more demodulators than these cells ever use at once.
const ampleDemodulators = 100

// decodedShare gives the terms of the share of attempts that some gateway decodes.
func decodedShare(counts fastsim.Counts) (decoded, attempts float64) {
	return float64(counts.Cell.Decoded), counts.Attempts
}

// decodedShareOf is decodedShare for the class that has some index.
func decodedShareOf(class int) func(fastsim.Counts) (decoded, attempts float64) {
	return func(counts fastsim.Counts) (float64, float64) { return decodedShare(counts.Classes[class]) }
}

// factorsAreSeparate checks a class at each of some spreading factors. The devices send independently. Another one
// destroys a packet by beginning within an airtime of it on its channel, and cannot do so twice. So the chance that it
// does is the mean number of times, which in a steady state is 2G/n.
func factorsAreSeparate(region string, l lengths, factors ...int) []check.Check {
	const devices, channels, offered = 400, 2, 0.1
	var classes []fastsim.Class
	for _, sf := range factors {
		classes = append(classes, devicesAt(sf, devices, channels*offered))
	}
	cell := fastsim.Network{Channels: channels, LoRaWAN: fastsim.LoRaWAN{Demodulators: ampleDemodulators}}
	r := run(cell.WithClasses(classes...).InRegion(region), empty, l)

	success := math.Pow(1-2*offered/devices, devices-1)
	var checks []check.Check
	for i, class := range classes {
		checks = append(checks, hasRatio(r, "share decoded of class "+class.Name, success, decodedShareOf(i)))
	}
	return checks
}

// energiesAreExact has a weak class at SF7 and a strong one at SF8, on one channel. The weak class is held to 6 dB
// against itself, and to −16 dB against the strong one. The strong class can suffer only from itself.
func energiesAreExact() []check.Check {
	const devices, weakDBm, strongDBm = 300, 5, 25
	weak := devicesAt(7, devices, 0.06)
	weak.LoRaWAN.TxPower = weakDBm
	strong := devicesAt(8, devices, 0.08)
	strong.LoRaWAN.TxPower = strongDBm
	cell := fastsim.Network{Channels: 1}
	cell.LoRaWAN = fastsim.LoRaWAN{Radius: 1000, PathLoss: "100 + 0*d", Demodulators: ampleDemodulators}
	r := run(
		cell.WithClasses(weak, strong).InRegion("us915"),
		empty,
		lengths{warmup: 15, slots: 9e3, replications: 256},
	)

	return []check.Check{
		hasRatio(r, "share decoded of the weak class",
			bearsOverlaps(weak, weak, 6)*bearsOverlaps(weak, strong, -16+strongDBm-weakDBm), decodedShareOf(0)),
		hasRatio(r, "share decoded of the strong class", bearsOverlaps(strong, strong, 6), decodedShareOf(1)),
	}
}

// bearsOverlaps returns the chance that the overlaps of a class on a wanted packet sum to some dB less than its
// airtime. That limit must be shorter than both airtimes.
//
// A device that sends at the rate r overlaps the packet with probability r times the sum of the two airtimes, and does
// so for less than x with probability 2·r·x. So k given devices all overlap it, and stay within the limit L together,
// with probability (2·r·L)^k/k!.
func bearsOverlaps(wanted, others fastsim.Class, decibels float64) (chance float64) {
	const mostOverlaps = 10 // The terms beyond are lost in rounding.
	airtime := airtimeAt[wanted.LoRaWAN.SF]
	limit := airtime * math.Pow(10, -decibels/10)
	rate := others.Load / float64(others.Nodes)
	staysClear := 1 - rate*(airtime+airtimeAt[others.LoRaWAN.SF])
	devices := float64(others.Nodes)
	if others.Name == wanted.Name {
		devices--
	}
	for k := 0.0; k <= mostOverlaps; k++ {
		withinLimit := math.Pow(2*rate*limit, k) / math.Gamma(k+1)
		chance += combin.GeneralizedBinomial(devices, k) * withinLimit * math.Pow(staysClear, devices-k)
	}
	return chance
}

// demodulatorsFollowErlang has a cell without positions, whose two spreading factors share the usual 8 demodulators,
// and a cell with positions that has 2.
func demodulatorsFollowErlang() []check.Check {
	mixed := fastsim.Network{}.WithClasses(devicesAt(7, 25e3, 3), devicesAt(9, 25e3, 3)).InRegion("us915")
	mixedRun := run(mixed, empty, lengths{warmup: 8, slots: 300, replications: 128})

	placed := devicesAt(8, 8000, 0.5).Network
	placed.LoRaWAN.Radius = 1000
	placed.LoRaWAN.Demodulators = 2
	placedRun := run(placed.InRegion("us915"), empty, lengths{warmup: 8, slots: 480, replications: 128})

	const quantity = "share of attempts that get a demodulator"
	terms := func(counts fastsim.Counts) (served, attempts float64) {
		return counts.Attempts - float64(counts.Cell.NoDemodulator), counts.Attempts
	}
	return []check.Check{
		hasRatio(mixedRun, quantity, 1-erlangLoss(8, 3+3), terms),
		hasRatio(placedRun, quantity, 1-erlangLoss(2, 0.5), terms),
	}
}

// erlangLoss returns Erlang's B formula for some servers and an offered traffic in erlangs, by its usual recursion.
func erlangLoss(servers int, erlangs float64) float64 {
	loss := 1.0
	for server := 1; server <= servers; server++ {
		loss = erlangs * loss / (float64(server) + erlangs*loss)
	}
	return loss
}

// spiral returns some places that fill a disc about the origin evenly, as the seeds of a sunflower do.
func spiral(count int, radius float64) (places []fastsim.Place) {
	const goldenAngle = 2.4
	for i := range count {
		sin, cos := math.Sincos(goldenAngle * float64(i))
		distance := radius * math.Sqrt((float64(i)+0.5)/float64(count))
		places = append(places, fastsim.Place{X: math.Round(distance * cos), Y: math.Round(distance * sin)})
	}
	return places
}

// ratioMatchesPlain checks that the engine and the plain simulator agree on the ratio of two sums.
func ratioMatchesPlain(r check.Run, quantity string, terms func(fastsim.Counts) (above, below float64)) check.Check {
	return agreesWithPlain(r, quantity, func(sample check.Sample) infer.Estimate { return ratioIn(sample, terms) })
}

// confirmedCellMatchesPlain gives the devices fixed places and timers, since drawn places and Poisson arrivals would
// add noise. They choose several spreading factors, and ask for more answers than the gateways may send.
func confirmedCellMatchesPlain() []check.Check {
	const devices, period = 16, 20.0
	cell := fastsim.Network{
		Load: devices / period, Traffic: "periodic", Jitter: period, Payload: payload, Channels: 2, DutyCycle: 0.2,
		MaxAttempts: 3, Buffer: 2,
	}
	cell.LoRaWAN = fastsim.LoRaWAN{
		Devices:       must(fastsim.PlacesAt(spiral(devices, 6500)...)),
		GatewayPlaces: must(fastsim.PlacesAt(spiral(3, 2500)...)),
		Demodulators:  2,
		Confirmed:     1,
	}
	r := run(cell.InRegion("eu868"), empty, lengths{warmup: 30, slots: 1800, replications: 256})

	ackedShare := func(counts fastsim.Counts) (acked, confirmed float64) {
		return float64(counts.Cell.Acked), float64(counts.Cell.Confirmed)
	}
	airtime := func(counts fastsim.Counts) (seconds, packets float64) {
		return counts.Cell.Airtime, float64(counts.Successes + counts.Losses)
	}
	return []check.Check{
		ratioMatchesPlain(r, "share of attempts decoded", decodedShare),
		ratioMatchesPlain(r, "share of confirmed packets acknowledged", ackedShare),
		ratioMatchesPlain(r, "airtime per packet", airtime),
	}
}

// distantGatewaysMatchPlain has 64 gateways at the centre, which act as one, and a few more far out. The engine keeps a
// bit for each of the first 64, and must search for the others. Those save many packets that collide at the centre.
func distantGatewaysMatchPlain() check.Check {
	const atTheCentre = 64
	gateways := slices.Concat(make([]fastsim.Place, atTheCentre), spiral(5, 3000))
	cell := fastsim.Network{Load: 2, Payload: payload, Channels: 1}
	cell.LoRaWAN = fastsim.LoRaWAN{
		SF:            9,
		Devices:       must(fastsim.PlacesAt(spiral(10, 1000)...)),
		GatewayPlaces: must(fastsim.PlacesAt(gateways...)),
	}
	r := run(cell.InRegion("us915"), empty, lengths{warmup: 10, slots: 240, replications: 256})
	const point = "10 devices at SF9 in us915, with 64 gateways at the centre and 5 around them"
	return ratioMatchesPlain(r, "share of attempts decoded", decodedShare).At(point)
}
