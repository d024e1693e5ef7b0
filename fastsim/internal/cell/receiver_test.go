package cell

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/lorawan"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/place"
)

// deployed returns a cell of 600 confirmed devices on one channel, with some gateways at random places.
func deployed(t *testing.T, gateways int, radio model.LoRaWAN) *Receiver {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	points := make([]place.Point, gateways)
	for i := range points {
		points[i] = place.Point{X: radio.Radius * (2*random.Float64() - 1), Y: radio.Radius * (2*random.Float64() - 1)}
	}
	var err error
	radio.GatewayPlaces, err = place.Of(points...)
	require.NoError(t, err)
	radio.Confirmed = 1
	network := model.Network{Nodes: 600, Load: 1, Payload: 20, Channels: 1, LoRaWAN: radio}.InRegion("eu868")
	require.NoError(t, network.Validate())
	spec := record.Spec{Model: model.OfNetwork(network)}
	r := New(spec, receiver.New(spec.Model))
	r.Deploy(0)
	r.Clear()
	return r
}

// The search by tiles and bounds stands for a pass over all the gateways.
func TestAnAttemptIsOfferedToEveryGatewayThatCanHearIt(t *testing.T) {
	heardBeyondNearRanks := false
	for _, radio := range []model.LoRaWAN{
		{Radius: 60_000},
		{Radius: 30_000, Shadowing: 12},
		{Radius: 3000},
		{Radius: 30_000, PathLoss: "if(20000 < d < 21000, 120, 7.7 + 37.6*log10(d))"},
	} {
		r := deployed(t, 200, radio)
		for node := range r.devices {
			d := &r.devices[node]
			var hearers []uint16
			for gateway := range uint16(len(r.gateways)) {
				power := r.links.power(&d.source, gateway)
				require.LessOrEqual(t, power, d.bestPower)
				if power >= r.sensitivity[d.sf] {
					hearers = append(hearers, gateway)
				}
			}
			var attempt Attempt
			r.Clear()
			r.Begin(&attempt, wheel.NewPacket(0, uint32(node)), 0)
			require.Equal(t, hearers, slices.Sorted(slices.Values(attempt.gateways)), "%+v", radio)
			require.Equal(t, hearers == nil, d.isOutOfRange)
			heardBeyondNearRanks = heardBeyondNearRanks || d.reach > nearRanks
		}
	}
	assert.True(t, heardBeyondNearRanks)
}

// The logs of recent attempts stand for a sum over every attempt that there has been.
func TestEveryOverlappingAttemptAddsItsEnergy(t *testing.T) {
	r := deployed(t, 5, model.LoRaWAN{Radius: 9000, Shadowing: 6, Demodulators: 100})
	attempts := make([]Attempt, len(r.devices))
	decoders := make([][]uint16, len(attempts))
	offered := make([][]uint16, len(attempts))
	const gap = record.FineTicksPerSlot / 25
	for now := range int64(len(attempts) + 100) {
		for i := range min(int(now), len(attempts)) {
			if a := &attempts[i]; (now-1)*gap < a.End && a.End <= now*gap {
				r.End(a)
				decoders[i] = a.gateways
			}
		}
		if now < int64(len(attempts)) {
			r.Begin(&attempts[now], wheel.NewPacket(0, uint32(now)), now*gap)
			offered[now] = slices.Clone(attempts[now].gateways)
		}
	}

	var decodings, failures int
	for i := range attempts {
		for _, gateway := range offered[i] {
			want := plainlySurvives(r, attempts, i, gateway)
			require.Equal(t, want, slices.Contains(decoders[i], gateway))
			if want {
				decodings++
			} else {
				failures++
			}
		}
	}
	assert.Greater(t, min(decodings, failures), 100)
}

// plainlySurvives reports whether a gateway decodes one of some attempts, by the rule as the manual gives it.
func plainlySurvives(r *Receiver, attempts []Attempt, wanted int, gateway uint16) bool {
	a := &attempts[wanted]
	var energies lorawan.BySF
	for i := range attempts {
		other := &attempts[i]
		if overlap := min(a.End, other.End) - max(a.start, other.start); i != wanted && overlap > 0 {
			energies[other.device.sf] += float64(overlap) * r.links.power(&other.device.source, gateway)
		}
	}
	own := float64(a.End-a.start) * r.links.power(&a.device.source, gateway)
	for sf, energy := range energies {
		if 10*math.Log10(own/energy) < lorawan.LeastRatioDB[a.device.sf][sf] {
			return false
		}
	}
	return true
}

func TestSelectRankAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for size := 1; size < 60; size++ {
		values := make([]float64, size)
		for i := range values {
			values[i] = float64(random.IntN(20))
		}
		for rank, want := range slices.Sorted(slices.Values(values)) {
			require.InDelta(t, want, selectRank(slices.Clone(values), rank), 0)
		}
	}
}
