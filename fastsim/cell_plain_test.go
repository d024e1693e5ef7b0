package fastsim_test

import (
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/place"
)

// addCell adds the statistics of a LoRaWAN cell, if the counts are of one.
func addCell(values map[string]float64, c fastsim.Counts) {
	if c.Cell == nil {
		return
	}
	values["airtime"] = c.Cell.Airtime
	for name, count := range map[string]int64{
		"confirmed": c.Cell.Confirmed, "acked": c.Cell.Acked, "unanswered": c.Cell.Unanswered,
		"decoded": c.Cell.Decoded, "out of range": c.Cell.OutOfRange, "interfered": c.Cell.Interfered,
		"gateway sending": c.Cell.GatewaySending, "no demodulator": c.Cell.NoDemodulator,
		"packets at the edge": c.Cell.Edge.Packets, "lost at the edge": c.Cell.Edge.Lost,
		"devices out of range": c.Deployment.OutOfRange, "duplicates": c.Duplicates,
	} {
		values[name] = float64(count)
	}
	for i, fates := range c.Cell.BySF {
		values[fmt.Sprint("devices at SF", 7+i)] = float64(c.Deployment.BySF[i])
		values[fmt.Sprint("packets at SF", 7+i)] = float64(fates.Packets)
		values[fmt.Sprint("lost at SF", 7+i)] = float64(fates.Lost)
	}
}

// cellPlan has what the classes of a random cell must agree on.
type cellPlan struct {
	highestSF int
	isPlaced  bool
	isBurst   bool
	joins     bool
	second    float64 // in slots
}

// drawPlaces draws a file of places on a spiral, which fills a disc. If some spreading factors are given, the rows take
// them in turn, where an empty one leaves the choice open.
func drawPlaces(t *rapid.T, rows int, radius float64, factors ...string) fastsim.Places {
	const goldenAngle = 2.4
	turn := rapid.Float64Range(0, 6).Draw(t, "turn")
	var file strings.Builder
	file.WriteString("x,y,sf\n")
	for row := range rows {
		sin, cos := math.Sincos(turn + goldenAngle*float64(row))
		distance := radius * math.Sqrt((float64(row)+0.5)/float64(rows))
		sf := ""
		if factors != nil {
			sf = factors[row%len(factors)]
		}
		fmt.Fprintf(&file, "%.0f,%.0f,%s\n", distance*cos, distance*sin, sf)
	}
	places, err := place.Read("places.csv", strings.NewReader(file.String()))
	require.NoError(t, err)
	return places
}

// drawGateways draws the parameters that a cell has as a whole.
func (p cellPlan) drawGateways(t *rapid.T) fastsim.Network {
	whole := fastsim.Network{Channels: oneOf(t, "channels", 2, 1, 8), ErrorRate: oneOf(t, "error rate", 0, 0, 0.2)}
	whole.LoRaWAN.Demodulators = oneOf(t, "demodulators", 2, 1, 0)
	whole.LoRaWAN.CodingRate = oneOf(t, "coding rate", 0, 0, 6, 8)
	whole.LoRaWAN.Bandwidth = oneOf(t, "bandwidth", 0, 0, 250, 500)
	if p.second != 1 {
		whole.LoRaWAN.SlotSeconds = 1 / p.second
	}
	if !p.isPlaced {
		whole.Capture = rapid.Bool().Draw(t, "capture")
		if whole.Capture {
			whole.CaptureDB = 3
		}
		return whole
	}
	if gateways := oneOf(t, "gateways", 3, 2, 1, 6); gateways > 1 {
		whole.LoRaWAN.GatewayPlaces = drawPlaces(t, gateways, 4000)
	}
	whole.LoRaWAN.Shadowing = oneOf(t, "shadowing", 0, 7.0)
	whole.LoRaWAN.LinkMargin = oneOf(t, "link margin", 0, fastsim.ZeroDB, 12)
	whole.LoRaWAN.PathLoss = oneOf(t, "path loss", "", "", "40 + 29*log10(d)", "if(d < 2500, 145, 120) + d/400")
	return whole
}

// drawDevices draws one class of a cell, without its backoff.
func (p cellPlan) drawDevices(t *rapid.T) fastsim.Network {
	n := fastsim.Network{Nodes: oneOf(t, "nodes", 9, 4, 13), DutyCycle: oneOf(t, "duty cycle", 0.2, 0, 1)}
	n.LoRaWAN.SF = rapid.IntRange(7, p.highestSF).Draw(t, "sf")
	if p.isPlaced {
		n.LoRaWAN.TxPower = oneOf(t, "tx power", 0, 0, 9.0)
		n.LoRaWAN.SF = oneOf(t, "fixed sf", 0, 0, n.LoRaWAN.SF)
		radius := oneOf(t, "radius", 6000, 3000, 11_000.0)
		if rapid.Bool().Draw(t, "has a file") {
			n.LoRaWAN.Devices = drawPlaces(t, n.Nodes, radius, "", "", oneOf(t, "own sf", "", "7"))
		} else {
			n.LoRaWAN.Radius = radius
		}
	}
	n.Airtime = oneOf(t, "own airtime", 0, 0, 0, 0.7*p.second)
	n.MaxAttempts = oneOf(t, "attempts", 3, 0, 1)
	if p.joins {
		n.LoRaWAN.Confirmed = 1
		return n
	}

	n.Payload = oneOf(t, "payload", 11, 1)
	if n.LoRaWAN.SF <= 7 {
		// Each of these is just within the limit of some spreading factor, or just beyond it.
		n.Payload = oneOf(t, "long payload", 11, 12, 51, 52, 53, 54, 115, 116, 125, 126, 242)
	}
	n.LoRaWAN.Confirmed = oneOf(t, "confirmed", 1, 0.4, 0)
	if n.LoRaWAN.Confirmed == 0 {
		n.MaxAttempts = 0
		n.Repeats = oneOf(t, "repeats", 0, 2)
	}
	if !p.isBurst {
		n.Load = float64(n.Nodes) / p.second / oneOf(t, "period", 12, 30.0)
		n.Traffic = oneOf(t, "traffic", "", "periodic")
		n.Buffer = oneOf(t, "buffer", 0, 1, 2)
		n.DropOldest = n.Buffer > 0 && rapid.Bool().Draw(t, "drops the oldest")
	}
	return n
}

// giveOwnBackoff puts a backoff of the user's own in the place of LoRaWAN's. It delays a first attempt too, so that
// devices which start with a packet do not all send at one instant.
func giveOwnBackoff(t *rapid.T, n *fastsim.Network) {
	n.Wait = oneOf(t, "wait", 0, 4)
	switch oneOf(t, "backoff", "window", "coins", "rule", "protocol") {
	case "window":
		n.ContentionWindow = 3
		n.Q = 0.5
		n.Cutoff = 2
	case "coins":
		n.Q0 = 0.25
	case "rule":
		n.WindowRule = "1.5,9"
	case "protocol":
		giveProtocol(t, n, oneOf(t, "protocol", waitProtocols[0], waitProtocols[2], waitProtocols[4]))
	}
}

// busyCells generates short runs of small cells, which are so busy that attempts fail for every cause.
func busyCells(region string) *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(t *rapid.T) fastsim.Config {
		traffic := oneOf(t, "kind of traffic", "steady", "joins", "steady", "burst")
		p := cellPlan{
			highestSF: map[string]int{"eu868": 12, "us915": 10}[region],
			isPlaced:  oneOf(t, "has positions", true, true, false),
			isBurst:   traffic != "steady",
			joins:     traffic == "joins",
			second:    oneOf(t, "slots in a second", 1, 1, 2.5),
		}
		c := fastsim.Config{Seed: rapid.Uint64().Draw(t, "seed"), Slots: int64(50 * p.second)}
		c.Observe.Delays = true
		hasOwnBackoff := oneOf(t, "has its own backoff", false, false, true)
		if p.isBurst {
			c.Burst = fastsim.Burst{Over: int64(oneOf(t, "over", 4, 20.0) * p.second), Join: p.joins}
			c.Slots *= 4
		} else {
			c.Warmup = oneOf(t, "warm-up", int64(0), 15)
			c.Observe.Age = oneOf(t, "age", false, false, true)
			if hasOwnBackoff {
				c.Start = oneOf(t, "start", fastsim.Start{}, fastsim.Start{Backlog: 1}, fastsim.Start{Saturated: true})
			}
		}

		classes := make([]fastsim.Class, oneOf(t, "classes", 1, 2))
		for i := range classes {
			if i > 0 && p.isBurst && rapid.Bool().Draw(t, "is a background") {
				p.isBurst = false
				p.joins = false
				c.Warmup = 15
			}
			classes[i] = fastsim.Class{Name: fmt.Sprint("class", i), Network: p.drawDevices(t)}
			if hasOwnBackoff {
				giveOwnBackoff(t, &classes[i].Network)
			}
		}
		c.Network = p.drawGateways(t).WithClasses(classes...).InRegion(region)
		return c
	})
}

var cellReplications = flag.Int("cell-replications", 48, "of each cell that is compared with the plain simulator")

// The flag -rapid.checks gives this test more cells, and -cell-replications makes it see smaller differences.
func TestCellsAgreeWithPlainSimulator(t *testing.T) {
	t.Parallel()
	for _, region := range []string{"eu868", "us915"} {
		t.Run(region, func(t *testing.T) {
			t.Parallel()
			p := precision{replications: *cellReplications, shortReplications: 24, halfWidth: 2, medianHalfWidth: 0.2}
			compareRandomRunsWithPlain(t, busyCells(region), p)
		})
	}
}
