package main

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/burst"
	"github.com/alohabench/alohabench/internal/question/simulate"
	"github.com/alohabench/alohabench/internal/testkit"
)

// networksPerCell is how many other networks are drawn for each LoRaWAN cell.
const networksPerCell = 8

func TestRandomNetworksOfLoRaWANGetAnAnswerThatFitsThePageAndTheTable(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	for number := range *draws / networksPerCell {
		t.Run(strconv.Itoa(number), func(t *testing.T) {
			draw := newNetworkDraw(number)
			if draw.IntN(5) == 0 {
				tryRandomBurstInCell(t, draw)
			} else {
				tryRandomCell(t, draw)
			}
		})
	}
}

// cell returns the flags of a LoRaWAN cell, and its number of classes. The traffic adds the keys of a class's traffic.
func (d networkDraw) cell(traffic func() string) (flags string, classes int) {
	classes = max(1, d.IntN(6)-3)
	isPlaced := d.IntN(4) > 0
	words := []string{
		"preset=lorawan", d.sometimes(3, "region=us915"), d.sometimes(3, "channels=1", "channels=3"),
		d.sometimes(6, "demodulators=1"), d.sometimes(8, "error-rate=0.1"),
	}
	if isPlaced {
		words = append(words, d.sometimes(2, "gateways=3", "gateways=2km:0,-2km:0"), d.sometimes(3, "shadowing=8"))
	}
	for range classes {
		if classes > 1 {
			words = append(words, "class")
		}
		where := d.pick("sf=7", "sf=9", "sf=10")
		if isPlaced {
			where = d.pick("radius=500", "radius=5km", "radius=12km", "radius=5km sf=7")
		}
		words = append(words, "nodes="+d.pick("1", "7", "50", "200"), where, traffic())
	}
	return asFlags(oneLine(strings.Join(words, " "))), classes
}

func (d networkDraw) cellTraffic() string {
	return "payload=10 " + d.pick("every=30s", "every=15min", "every=1h jitter=1min", "rate=1/min", "rate=4/h") +
		d.sometimes(2, " confirmed=1", " confirmed=0.2", " confirmed=1 retry-limit=1", " repeats=2") +
		d.sometimes(6, " buffer=1") + d.sometimes(6, " deadline=1s")
}

var statedDelivery = regexp.MustCompile(`([\d.e-]+)% of packets arrive`)

func tryRandomCell(t *testing.T, draw networkDraw) {
	t.Helper()
	network, classes := draw.cell(draw.cellTraffic)
	line := "simulate --budget 1e4 --replications 8" + network + draw.sometimes(
		3,
		" --delays",
		" --warmup 0 --slots 300",
	)
	page := printsShortAnswer(t, line, classes)
	result := decode[simulate.Result](t, line)
	answer := newFirstLine(t, page, result.Verdict, result.Metrics, result.Classes)
	assert.NotRegexp(t, `[^-]slot| q[ ,]`, page)

	surelyFails := func(own question.Metrics) bool {
		acked, isConfirmed := own[measure.AckedFraction]
		return own[measure.LossFraction].Low >= 0.01 || isConfirmed && acked.High <= 0.99
	}
	switch result.Verdict {
	case finding.Safe:
		answer.checkSafe(result.Run, result.Config.Point.Model())
		if acked, isConfirmed := result.Metrics[measure.AckedFraction]; isConfirmed {
			assert.Greater(t, float64(acked.Low), 0.99)
		}
		isFlawed := result.Metrics[measure.EdgeLossFraction].Mean >= 0.01 ||
			result.Metrics[measure.UnreachableShare].Mean > 0
		assert.True(t, !isFlawed || answer.says(", but "), "a weak edge is in the first line")
	case finding.Lossy:
		assert.True(t, result.Jams != nil || slices.ContainsFunc(answer.tables, surelyFails))
	case finding.Uncertain:
		assert.NotNil(t, result.DecideCommand)
	}
	if stated := statedDelivery.FindStringSubmatch(answer.text); stated != nil {
		// Nothing arrives from a device out of range, even if its packets still wait. The share of the packets that such
		// devices have lies between their shares of the devices in the classes.
		var missing []float64
		for _, own := range answer.tables {
			missing = append(
				missing,
				float64(max(result.Metrics[measure.LossFraction].Mean, own[measure.UnreachableShare].Mean)),
			)
		}
		assert.GreaterOrEqual(t, 1-number(t, stated[1])/100, slices.Min(missing)-0.001)
		assert.LessOrEqual(t, 1-number(t, stated[1])/100, slices.Max(missing)+0.001)
	}
	if strings.Contains(network, "radius") {
		assert.Nil(t, result.CollapseCommand, "a cell with positions has no lifetime")
	}
}

func tryRandomBurstInCell(t *testing.T, draw networkDraw) {
	t.Helper()
	joins := draw.sometimes(2, " --join")
	network, classes := draw.cell(func() string {
		if joins != "" {
			return ""
		}
		return "payload=10" + draw.sometimes(2, " confirmed=1", " confirmed=0.2")
	})
	line := "burst --replications " + draw.pick("1", "16") + joins + network + draw.sometimes(2, " --over 10min")
	page := printsShortAnswer(t, line, classes)
	result := decode[burst.Result](t, line)
	newFirstLine(t, page, result.Verdict, result.Metrics, result.Classes)
	assert.NotContains(t, page, "slot")
}
