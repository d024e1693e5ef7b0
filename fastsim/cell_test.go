package fastsim_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// These are the seconds on air of a payload of 20 bytes, by Semtech's calculator.
const (
	airtimeAtSF7  = 0.071936
	airtimeAtSF12 = 1.810432
)

// meters returns a cell in eu868 whose devices each send 20 bytes at random, once in some seconds.
func meters(nodes int, every float64, radio model.LoRaWAN) fastsim.Network {
	return fastsim.Network{Nodes: nodes, Load: float64(nodes) / every, Payload: 20, LoRaWAN: radio}.InRegion("eu868")
}

func placesOf(t *testing.T, points ...place.Point) place.Set {
	t.Helper()
	set, err := place.Of(points...)
	require.NoError(t, err)
	return set
}

// cells draws small, busy cells with any of the features that a cell can have.
func cells() *rapid.Generator[fastsim.Config] {
	return rapid.Custom(func(r *rapid.T) fastsim.Config {
		oneOf := func(label string, values ...int) int { return rapid.SampledFrom(values).Draw(r, label) }
		placed := rapid.Bool().Draw(r, "placed")
		var classes []fastsim.Class
		for i := range oneOf("classes", 1, 2) {
			own := fastsim.Network{Nodes: oneOf("nodes", 1, 40), Payload: oneOf("payload", 5, 40)}
			own.Load = float64(own.Nodes) / 20
			own.Buffer = oneOf("buffer", 0, 1, 3)
			own.Traffic = rapid.SampledFrom([]string{"random", "periodic"}).Draw(r, "traffic")
			own.LoRaWAN.Confirmed = float64(oneOf("confirmed", 0, 1, 2)) / 2
			own.LoRaWAN.SF = oneOf("sf", 7, 10)
			if own.Buffer > 0 && rapid.Bool().Draw(r, "drops oldest") {
				own.DropOldest = true
			}
			if own.LoRaWAN.Confirmed == 0 {
				own.Repeats = oneOf("repeats", 0, 2)
			}
			if placed {
				own.LoRaWAN.SF = 0
				own.LoRaWAN.Radius = 12_000
			}
			classes = append(classes, fastsim.Class{Name: fmt.Sprint("c", i), Network: own})
		}
		shared := fastsim.Network{Channels: oneOf("channels", 1, 3), ErrorRate: float64(oneOf("errors", 0, 1)) / 10}
		shared.LoRaWAN.Demodulators = oneOf("demodulators", 1, 8)
		if placed {
			shared.LoRaWAN.Gateways = oneOf("gateways", 1, 3)
			shared.LoRaWAN.Shadowing = float64(oneOf("shadowing", 0, 8))
		}
		return fastsim.Config{
			Network: shared.WithClasses(classes...).InRegion("eu868"),
			Start:   fastsim.Start{Backlog: oneOf("backlog", 0, 1)},
			Observe: fastsim.Observe{Devices: placed, Delays: true},
			Warmup:  50,
			Slots:   200,
			Seed:    rapid.Uint64().Draw(r, "seed"),
		}
	})
}

func TestTheCountsOfACellAddUp(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		config := cells().Draw(r, "config")
		counts, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 2, Workers: 1})
		require.NoError(r, err)
		c := counts[0]
		left := tally.Fates{Packets: c.Successes + c.Losses, Lost: c.Losses}
		require.Equal(r, c.Arrivals, left.Packets+c.Backlog-c.InitialBacklog)
		require.Equal(r, left, sumOfFates(c.Cell.BySF[:]))
		failed := c.Cell.OutOfRange + c.Cell.GatewaySending + c.Cell.NoDemodulator + c.Cell.Interfered + c.Missed
		require.Equal(r, int64(c.Attempts), c.Cell.Decoded+failed)
		require.LessOrEqual(r, c.Cell.Acked, min(c.Cell.Confirmed, c.Successes))
		if config.Observe.Devices {
			var byDevice tally.Fates
			for _, device := range c.Deployment.Devices {
				byDevice = byDevice.Plus(tally.Fates{Packets: int64(device.Packets), Lost: int64(device.Lost)})
			}
			require.Equal(r, left, byDevice)
			require.Equal(r, left, sumOfFates(c.Deployment.Rings))
			require.NotEqual(r, counts[0].Deployment.Devices, counts[1].Deployment.Devices, "a disc is drawn afresh")
		}

		// A fresh engine and shorter stretches give the same replication.
		config.Windows = 7
		cut, err := fastsim.Run(t.Context(), config, fastsim.Options{Replications: 1, First: 1})
		require.NoError(r, err)
		require.Equal(r, wholeCounts(counts[1]), wholeCounts(cut[0]))
	})
}

func sumOfFates(all []tally.Fates) (sum tally.Fates) {
	for _, fates := range all {
		sum = sum.Plus(fates)
	}
	return sum
}

// wholeCounts spells those of a cell's counts that no rounding can change.
func wholeCounts(c fastsim.Counts) string {
	cell := *c.Cell
	cell.Airtime = 0
	return fmt.Sprintln(c.Arrivals, c.Successes, c.Losses, c.Backlog, c.Missed, c.Delays, cell, *c.Deployment)
}

// Each spreading factor is a pure Aloha network of its own, which loses 1 − e^(−2G) of its packets.
func TestSpreadingFactorsDoNotCollideWithoutPositions(t *testing.T) {
	t.Parallel()
	class := func(nodes, sf int) fastsim.Class {
		own := fastsim.Network{Nodes: nodes, Load: float64(nodes) / 6000, Payload: 20, LoRaWAN: model.LoRaWAN{SF: sf}}
		return fastsim.Class{Name: fmt.Sprint("sf", sf), Network: own}
	}
	shared := fastsim.Network{LoRaWAN: model.LoRaWAN{Demodulators: 100}}
	network := shared.WithClasses(class(10_000, 7), class(1000, 12)).InRegion("eu868")
	counts := runEngine(t, fastsim.Config{Network: network, Warmup: 300, Slots: 6000}, 24)
	agrees(t, exactly(1-math.Exp(-2*airtimeAtSF7*9999/6000/8)), cellRatios["sf7_loss_fraction"].over(counts), "SF7")
	agrees(t, exactly(1-math.Exp(-2*airtimeAtSF12*999/6000/8)), cellRatios["sf12_loss_fraction"].over(counts), "SF12")
}

// A lone device at SF7 is answered in the first window, so its packet stays for a second after it has been delivered.
func TestADelayEndsWhenThePacketIsDecoded(t *testing.T) {
	t.Parallel()
	network := meters(1, 100, model.LoRaWAN{SF: 7, Confirmed: 1})
	network.Traffic = "periodic"
	c := runEngine(t, fastsim.Config{Network: network, Slots: 100_000}, 1)[0]
	packets := float64(c.Successes)
	assert.Equal(t, c.Successes, c.Cell.Acked)
	assert.InDelta(t, airtimeAtSF7, c.DelaySum/packets, 1e-3)
	assert.InDelta(t, airtimeAtSF7+1, c.PacketSlots/packets, 2e-3)
	assert.InDelta(t, airtimeAtSF7, c.Cell.Airtime/packets, 1e-3)
}

// Three devices ask to join at once, on so many channels that they do not collide. The gateway answers one in the first
// window and one in the second, and the third may not retry.
func TestAJoinIsThroughOnlyIfItIsAnswered(t *testing.T) {
	t.Parallel()
	const requestAtSF7 = 0.061696
	network := fastsim.Network{Nodes: 3, Channels: 10_000, MaxAttempts: 1, LoRaWAN: model.LoRaWAN{SF: 7, Confirmed: 1}}
	config := fastsim.Config{Network: network.InRegion("eu868"), Burst: fastsim.Burst{Over: 1, Join: true}}
	c := runEngine(t, config, 1)[0]
	assert.Equal(t, int64(3), c.Cell.Decoded)
	assert.Equal(t, c.Successes, c.Cell.Acked)
	assert.Equal(t, [3]int64{2, 1, 1}, [3]int64{c.Successes, c.Losses, c.Cell.Unanswered})
	assert.InDelta(t, 5+6+2*requestAtSF7, c.DelaySum, 1e-3)
}

// Timers go off in the order of their nodes. If the rows of a file kept that order, a device would meet only its
// neighbours in the file, and the far half below would seldom be drowned out by the near half.
func TestTheOrderOfAFileDoesNotMatter(t *testing.T) {
	t.Parallel()
	const devices, every = 400, 100
	points := make([]place.Point, devices)
	for i := range points {
		points[i] = place.Point{X: 100 + float64(i/(devices/2))*3000, Y: float64(i)}
	}
	network := meters(devices, every, model.LoRaWAN{
		SF: 7, Devices: placesOf(t, points...), GatewayPlaces: placesOf(t, place.Point{Y: 200}),
	})
	network.Traffic = "periodic"
	network.Channels = 1
	config := fastsim.Config{Network: network, Warmup: every, Slots: every, Observe: fastsim.Observe{Devices: true}}
	counts := runEngine(t, config, 200)
	lossOfRows := func(from, to int) cellRatio {
		return func(c fastsim.Counts) (lost, packets float64) {
			for i, device := range c.Deployment.Devices[from:to] {
				require.InDelta(t, points[from+i].X, device.X, 0.01)
				lost += float64(device.Lost)
				packets += float64(device.Packets)
			}
			return lost, packets
		}
	}
	// A far packet is lost to any overlap with a near one, and to an overlap of over a quarter with a far one.
	meets := 2 * airtimeAtSF7 / every
	atLeast := 1 - math.Pow(1-meets, devices/2)*math.Pow(1-0.74*meets, devices/2-1)
	assert.InDelta(t, atLeast, lossOfRows(devices/2, devices).over(counts).Mean, 0.015)
	assert.Less(t, lossOfRows(0, devices/2).over(counts).Mean, 1-math.Pow(1-meets, devices/2))
}

// In slots of 10 µs, the clock starts a new epoch every six hours, with attempts and answers under way.
func TestACellDoesNotDependOnItsSlot(t *testing.T) {
	t.Parallel()
	const seconds, slotsPerSecond = 70_000, 1e5
	radio := model.LoRaWAN{Radius: 6000, Gateways: 2, Shadowing: 4, Confirmed: 0.1}
	coarse := fastsim.Config{Network: meters(1000, 500, radio), Slots: seconds}
	radio.SlotSeconds = 1 / slotsPerSecond
	fine := fastsim.Config{Network: meters(1000, 500*slotsPerSecond, radio), Slots: seconds * slotsPerSecond}
	want, got := runEngine(t, coarse, 1)[0].Cell, runEngine(t, fine, 1)[0].Cell
	require.Positive(t, want.GatewaySending)
	assert.InEpsilon(t, want.Airtime*slotsPerSecond, got.Airtime, 1e-9)
	got.Airtime = want.Airtime
	assert.Equal(t, want, got)
}

func TestNothingGetsThroughACellThatIsDown(t *testing.T) {
	t.Parallel()
	outage, err := fastsim.NewOutage(meters(200, 600, model.LoRaWAN{Radius: 1000, Confirmed: 1}), 1)
	require.NoError(t, err)
	outage.SetDown(true)
	down, _, err := outage.Walk(t.Context(), -1, 600)
	require.NoError(t, err)
	assert.Zero(t, down.Successes+down.Cell.Acked)
	assert.Equal(t, int64(down.Attempts), down.Missed+down.Cell.Interfered+down.Cell.NoDemodulator)
	require.Positive(t, down.Backlog)

	outage.SetDown(false)
	up, emptied, err := outage.Walk(t.Context(), 0, 1e6)
	require.NoError(t, err)
	assert.True(t, emptied)
	assert.Positive(t, up.Cell.Acked)
}

// A walker that is saved and restored after every second draws nothing afresh, so it repeats one that is left alone.
func TestACellWithoutPositionsIsRestoredWhole(t *testing.T) {
	t.Parallel()
	network := meters(2000, 2000, model.LoRaWAN{SF: 9, Confirmed: 1, Demodulators: 3})
	const seconds = 1500
	ackedShare := func(restores bool) float64 {
		walker, err := fastsim.NewWalker(network)
		require.NoError(t, err)
		var total fastsim.Tally
		for range seconds {
			walked, err := walker.Walk(t.Context(), -1, math.MaxInt64, 1)
			require.NoError(t, err)
			total = total.Then(walked)
			if restores {
				require.NoError(t, walker.Restore(walker.Save()))
			}
		}
		require.Positive(t, total.Cell.NoDemodulator)
		return float64(total.Cell.Acked) / float64(total.Cell.Confirmed)
	}
	assert.InEpsilon(t, ackedShare(false), ackedShare(true), 0.05)
}

func TestSeededOutputIsFrozenInCells(t *testing.T) {
	t.Parallel()
	city := meters(3000, 600, model.LoRaWAN{Radius: 12_000, Shadowing: 8, Confirmed: 0.1})
	city.LoRaWAN.GatewayPlaces = placesOf(t, place.Point{X: -4000}, place.Point{X: 4000, Y: 500}, place.Point{Y: 6000})
	city.Traffic = "periodic"
	joining := fastsim.Network{Nodes: 500, LoRaWAN: model.LoRaWAN{Radius: 9000, Confirmed: 1}}.InRegion("us915")
	digest := sha256.New()
	for _, config := range []fastsim.Config{
		{Network: city, Warmup: 300, Slots: 1200, Observe: fastsim.Observe{Devices: true}},
		{Network: meters(300, 200, model.LoRaWAN{SF: 9, Confirmed: 0.5}), Slots: 1000},
		{Network: joining, Burst: fastsim.Burst{Over: 60, Join: true}},
	} {
		config.Seed = 1
		config.Observe.Delays = true
		for _, c := range runEngine(t, config, 2) {
			_, _ = fmt.Fprint(digest, c.Cell.Airtime, wholeCounts(c))
		}
	}
	assert.Equal(t, "4 c257f0c96400c12169392da6", fmt.Sprintf("%d %x", fastsim.EngineVersion, digest.Sum(nil)[:12]))
}
