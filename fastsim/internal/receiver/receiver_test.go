package receiver

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

func TestSendersSucceedAsOftenAsTheyShould(t *testing.T) {
	const slots = 100_000
	loneSenders := func(channels, senders float64) float64 { return senders * math.Pow(1-1/channels, senders-1) }
	sharedChannels := func(channels, senders float64) float64 {
		return channels*(1-math.Pow(1-1/channels, senders)) - loneSenders(channels, senders)
	}
	for _, c := range []struct {
		receiver                  model.Receiver
		senders                   int
		heard, missed, collisions float64
	}{
		{model.Receiver{Channels: 1}, 3, 0, 0, 1},
		{model.Receiver{Channels: 1, ErrorRate: 0.3}, 1, 0.7, 0.3, 0},
		{model.Receiver{Channels: 1, Ramp: true}, 1, 1 - math.Exp(-2), math.Exp(-2), 0},
		// These two are on either side of the channels that fit in a word.
		{
			model.Receiver{Channels: 64, ErrorRate: 0.1}, 30, 0.9 * loneSenders(64, 30), 0.1 * loneSenders(64, 30),
			sharedChannels(64, 30),
		},
		{model.Receiver{Channels: 65, Grants: 2}, 30, 2, loneSenders(65, 30) - 2, sharedChannels(65, 30)},
	} {
		r := New(model.Model{Receiver: c.receiver})
		senders := make([]wheel.Packet, c.senders)
		wins := make([]float64, c.senders)
		r.Rekey(1, 0)
		var s record.Stretch
		for range slots {
			for i := range senders {
				senders[i] = wheel.NewPacket(0, uint32(i)).WithFailures(1)
			}
			for _, p := range senders[r.Decide(senders, &s):] {
				wins[p.Node()]++
			}
		}
		for _, won := range wins {
			assert.InDelta(t, c.heard/float64(c.senders), won/slots, 0.007, c)
		}
		assert.InDelta(t, c.missed, float64(s.Missed)/slots, 0.005*(1+c.missed), c)
		assert.InDelta(t, c.collisions, float64(s.Collisions)/slots, 0.005*(1+c.collisions), c)
	}
}

func TestAFewChannelsArePickedAsManyWouldBe(t *testing.T) {
	network := model.Model{Receiver: model.Receiver{Channels: 64}}
	fast, plain := New(network), New(network)
	fast.users = nil // Only the plain loop counts the users of each channel, so this receiver cannot run that loop.
	fast.Rekey(1, 0)
	plain.Rekey(1, 0)
	var got, want record.Stretch
	var senders []wheel.Packet
	for node := range uint32(100) {
		senders = append(senders, wheel.NewPacket(0, node))
		same := slices.Clone(senders)
		plain.picks = make([]uint32, len(same))
		assert.Equal(t, plain.pickAmongManyChannels(same, &want), fast.pickChannels(senders, &got))
		assert.Equal(t, same, senders)
	}
	assert.Equal(t, want, got)
}
