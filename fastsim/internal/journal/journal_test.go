package journal

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// script draws a clock, some transitions, and events that keep from 0 to 3 nodes certain to send.
func script(seed uint64, count int) (Clock, []Transition, []Event) {
	random := rand.New(rand.NewPCG(seed, 0))
	vector := func() Vector { return Vector{0, random.NormFloat64(), random.NormFloat64(), random.NormFloat64()} }
	transitions := make([]Transition, 9)
	for i := range transitions {
		transitions[i] = Transition{
			Gain:         vector(),
			GainByBehind: vector(),
			Silence:      0.9 + random.Float64()/5,
			Certain:      float64(i%3 - 1),
		}
	}
	var events []Event
	for slot, certain := int64(1), 0; len(events) < count; slot += int64(random.IntN(3)) {
		i := random.IntN(len(transitions))
		if after := certain + int(transitions[i].Certain); after >= 0 && after <= 3 {
			events = append(
				events,
				Event{From: slot, Transition: uint32(i), Behind: random.Uint32() >> random.IntN(33)},
			)
			certain = after
		}
	}
	return Clock{Weight: Vector{1, 2, 3, 4}, Silence: 0.5}, transitions, events
}

func TestTheKernelMatchesItsTwinBitForBit(t *testing.T) {
	for seed := range uint64(200) {
		clock, transitions, events := script(seed, int(seed))
		wantClock, want := clock, slices.Clone(transitions)
		replayGo(&wantClock, want, events)
		Replay(&clock, transitions, events[:len(events)/3])
		Replay(&clock, transitions, events[len(events)/3:])
		require.Equal(t, wantClock, clock)
		require.Equal(t, want, transitions)
	}
}

func TestTheClockReadsAsASumOverEverySlotWould(t *testing.T) {
	clock, transitions, events := script(1, 60)
	state := clock
	last := events[len(events)-1].From
	var want [readings]Vector
	var held Vector
	for slot := range last {
		for w, weight := range state.Weight {
			want[Slots][w] += weight
			if state.Certain < 2 {
				want[Quiet+int(state.Certain)][w] += weight * state.Silence
			}
		}
		before := state.Weight
		for _, e := range events {
			if move := transitions[e.Transition]; e.From == slot+1 {
				for w := range state.Weight {
					state.Weight[w] += move.Gain[w] + float64(e.Behind)*move.GainByBehind[w]
					held[w] += before[w]
				}
				state.Silence *= move.Silence
				state.Certain += move.Certain
			}
		}
	}
	Replay(&clock, transitions, events)
	var gotHeld Vector
	for _, move := range transitions {
		for w := range gotHeld {
			gotHeld[w] += move.Sum[Held][w]
		}
	}
	assert.InEpsilonSlice(t, held[:], gotHeld[:], 1e-9, "each event sees the weights from before its slot")
	for reading := Slots; reading < readings; reading++ {
		assert.InEpsilonSlice(t, want[reading][:], clock.Reading[reading][:], 1e-9)
	}
}

func BenchmarkReplay(b *testing.B) {
	for name, replay := range map[string]func(*Clock, []Transition, []Event){"chosen": Replay, "go": replayGo} {
		b.Run(name, func(b *testing.B) {
			first, transitions, events := script(1, 256)
			for b.Loop() {
				clock := first
				replay(&clock, transitions, events)
			}
		})
	}
}
