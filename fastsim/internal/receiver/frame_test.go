package receiver

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/protocol"
)

// keyedFrame returns a frame in which a success takes 3.5 slots, and a collision takes 2.
func keyedFrame(settings model.Receiver, cancels bool) *Frame {
	settings.Channels = max(1, settings.Channels)
	settings.Decode = max(1, settings.Decode)
	class := model.Class{
		Access: model.Sensing, Airtime: 3.5, CollisionTime: 2, Protocol: &protocol.Program{Cancels: cancels},
	}
	f := NewFrame(model.Model{Class: class, Receiver: settings})
	f.Rekey(1, 0)
	return f
}

// decide gives a frame one sender for each number of copies.
func decide(f *Frame, slots int, copies ...int) {
	firstCopies := []uint32{0}
	for i, count := range copies {
		firstCopies = append(firstCopies, firstCopies[i]+uint32(count))
	}
	f.Decide(make([]wheel.Packet, len(copies)), firstCopies, slots)
}

func TestCountsDecideARoundAsPassesDo(t *testing.T) {
	var countedRounds int64
	rapid.Check(t, func(r *rapid.T) {
		cancels := rapid.Bool().Draw(r, "cancels")
		fast, plain := keyedFrame(model.Receiver{}, cancels), keyedFrame(model.Receiver{}, cancels)
		plain.mayCount = false
		for range 5 {
			slots := rapid.IntRange(1, 60).Draw(r, "slots")
			most := rapid.IntRange(1, min(slots, 8)).Draw(r, "most")
			copies := rapid.SliceOfN(rapid.IntRange(1, most), 0, 50).Draw(r, "copies")
			decide(fast, slots, copies...)
			decide(plain, slots, copies...)
			require.Equal(r, plain.Outcome, fast.Outcome)
			require.Equal(r, plain.Heard, fast.Heard)
			require.Equal(r, plain.Length, fast.Length)
			for i, count := range copies {
				own := slices.Sorted(slices.Values(fast.places[fast.firstCopies[i]:fast.firstCopies[i+1]]))
				require.Len(r, slices.Compact(own), count, "the places of a sender are distinct")
			}
		}
		countedRounds += fast.countedRounds
	})
	assert.Positive(t, countedRounds)
}

func TestCopiesAreDecodedAsOftenAsTheyShould(t *testing.T) {
	const rounds = 20_000
	ratio := math.Pow(10, 0.3)
	capture := model.Receiver{Capture: true, Threshold: 3}
	for name, c := range map[string]struct {
		receiver        model.Receiver
		cancels         bool
		slots           int
		copies          []int
		heard, collided float64
	}{
		// Two senders in three slots share both of their places with probability 1/3, and otherwise one.
		"two copies":        {model.Receiver{}, false, 3, []int{2, 2}, 4.0 / 3, 2.0 / 3},
		"no cancellation":   {model.Receiver{}, false, 2, []int{2, 1}, 1, 1},
		"cancellation":      {model.Receiver{}, true, 2, []int{2, 1}, 2, 0},
		"an error per copy": {model.Receiver{ErrorRate: 0.5}, true, 1e9, []int{2}, 0.75, 0.5},
		"a ramp per copy":   {model.Receiver{Ramp: true}, true, 5, []int{2}, 1 - math.Exp(-2), 2 * math.Exp(-2)},
		// The first packet needs its lone copy, and the second needs the first packet and its own copy.
		"errors in a chain": {model.Receiver{ErrorRate: 0.5}, true, 2, []int{2, 1}, 0.75, 1.25},
		"capture":           {capture, false, 1, []int{1, 1}, 2 / (1 + ratio), 1},
		"capture, then one": {capture, true, 1, []int{1, 1}, 4 / (1 + ratio), 1 - 2/(1+ratio)},
		"decoding":          {model.Receiver{Decode: 2}, false, 2, []int{2, 2, 1}, 2, 1},
		"decoding again":    {model.Receiver{Decode: 2}, true, 2, []int{2, 2, 1}, 3, 0},
		// The lone copy of the first sender uses up the slot's grant, before the second sender is clear.
		"a slot's grant":    {model.Receiver{Channels: 2, Grants: 1}, true, 1, []int{2, 1}, 1, 1},
		"each slot's grant": {model.Receiver{Grants: 1}, true, 2, []int{2, 1}, 2, 0},
	} {
		f := keyedFrame(c.receiver, c.cancels)
		var heard, collided float64
		for range rounds {
			decide(f, c.slots, c.copies...)
			heard += float64(f.Outcome.Heard)
			collided += float64(f.Outcome.Collided)
		}
		tolerance := 5 / math.Sqrt(rounds) // No count here has a standard deviation above 1.
		assert.InDelta(t, c.heard, heard/rounds, tolerance, name)
		assert.InDelta(t, c.collided, collided/rounds, tolerance, name)
	}
}

func TestASlotLastsAsLongAsTheFirstPassFindsIt(t *testing.T) {
	// One slot has a lone copy, and the other a collision that cancellation resolves later.
	f := keyedFrame(model.Receiver{}, true)
	decide(f, 2, 2, 1)
	assert.Equal(t, record.Duration{Slots: 5, Ticks: record.FineTicksPerSlot / 2}, f.Length)

	// At a threshold of 0 dB one of two copies is captured, and the slot lasts as long as that success.
	f = keyedFrame(model.Receiver{Capture: true}, false)
	decide(f, 1, 1, 1)
	assert.Equal(t, record.Duration{Slots: 3, Ticks: record.FineTicksPerSlot / 2}, f.Length)

	f.SetDown(true)
	decide(f, 1e8, 1)
	assert.Equal(t, record.Outcome{Idle: 1e8 - 1, Collided: 1, Missed: 1}, f.Outcome)
	assert.Equal(t, record.Duration{Slots: 1e8 + 1}, f.Length)
}
