package wheel

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// The wheel is compared with a map from each slot to its packets.
func TestEveryPacketComesUpInItsSlot(t *testing.T) {
	waits := rapid.Custom(func(t *rapid.T) int64 {
		near := rapid.SampledFrom([]int64{1, 64, Span, 2 * Span, 3 * Span, 1 << 20, 1 << 45}).Draw(t, "near")
		return max(1, near+rapid.Int64Range(-70, 70).Draw(t, "off"))
	})
	w := new(Wheel)
	rapid.Check(t, func(t *rapid.T) {
		w.Reset()
		var now int64
		var next Packet
		due := map[int64][]Packet{}
		for range 60 {
			packets := make([]Packet, rapid.SampledFrom([]int{1, 2, inlineSize, 3 * blockSize}).Draw(t, "packets"))
			wait := waits.Draw(t, "wait")
			for i := range packets {
				packets[i] = next
				next++
			}
			due[now+wait] = append(due[now+wait], packets...)
			w.ScheduleAll(packets, now, slices.Repeat([]int64{wait}, len(packets)))
			if rapid.Bool().Draw(t, "schedule more") {
				continue
			}
			limit := now + waits.Draw(t, "most")
			soonest := slices.Min(slices.Collect(maps.Keys(due)))
			require.Equal(t, min(soonest, w.LastSlotOfWord()+1), min(w.NextDue(), w.LastSlotOfWord()+1))
			now = min(limit, soonest)
			require.Equal(t, now, w.Advance(limit))
			require.Equal(t, slices.Sorted(slices.Values(due[now])), slices.Sorted(slices.Values(w.Take(nil))))
			delete(due, now)
		}
		var scheduled []Packet
		w.Each(func(p Packet) { scheduled = append(scheduled, p) })
		require.Len(t, scheduled, len(slices.Concat(slices.Collect(maps.Values(due))...)))
	})
}

func TestOccupiedCountsSlotsAndNotPackets(t *testing.T) {
	w := new(Wheel)
	now := w.Advance(Span - 100)
	for _, wait := range []int64{3, 3, 99, 100, 500} {
		w.Schedule(0, now+wait)
	}
	for want, waits := range [][2]int64{{4, 99}, {3, 4}, {0, 100}, {0, 500}, {0, Span}} {
		require.Equal(t, want, w.CountOccupied(now+waits[0], now+waits[1]), waits)
	}
}
