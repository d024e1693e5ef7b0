package place

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func meanSquaredDistance(devices, gateways []Point) float64 {
	sum := 0.0
	for _, device := range devices {
		nearest := math.Inf(1)
		for _, gateway := range gateways {
			nearest = min(nearest, device.squaredDistance(gateway))
		}
		sum += nearest
	}
	return sum / float64(len(devices))
}

func TestAFewGatewaysStandAtTheCentroidsOfSectors(t *testing.T) {
	disc := SampleDisc(1000, SpreadSample)
	assert.Equal(t, []Point{{}}, Spread(disc, 1))
	for count := 2; count <= 5; count++ {
		halfAngle := math.Pi / float64(count)
		for _, gateway := range Spread(disc, count) {
			assert.InEpsilon(t, 2000*math.Sin(halfAngle)/(3*halfAngle), gateway.Distance(Point{}), 0.04, count)
		}
	}
}

func TestOneMoreGatewayIsNeverWorse(t *testing.T) {
	devices := SampleDisc(3000, 300)
	for _, p := range SampleDisc(500, 200) {
		devices = append(devices, Point{X: p.X + 9000, Y: p.Y})
	}
	before := math.Inf(1)
	for count := 1; count <= 24; count++ {
		now := meanSquaredDistance(devices, Spread(devices, count))
		assert.Less(t, now, before, count)
		before = now
	}
}

// No layout of many gateways beats hexagons, whose mean squared distance is 5/(18√3) of their area (Fejes Tóth).
func TestManyGatewaysAreNearlyAsGoodAsHexagons(t *testing.T) {
	const count = 100
	hexagons := 5 / (18 * math.Sqrt(3)) * math.Pi * 1e6 / count
	gateways := Spread(SampleDisc(1000, 50*count), count)
	assert.InEpsilon(t, hexagons, meanSquaredDistance(SampleDisc(1000, SpreadSample), gateways), 0.06)
}

func TestSpareGatewaysDoubleTheOthersInTurn(t *testing.T) {
	west, east := Point{X: -100}, Point{X: 100}
	assert.ElementsMatch(t, []Point{west, west, east, east}, Spread([]Point{west, east, east}, 4))
}

func BenchmarkSpread(b *testing.B) {
	disc := SampleDisc(1000, SpreadSample)
	for b.Loop() {
		Spread(disc, 1000)
	}
}
