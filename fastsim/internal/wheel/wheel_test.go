package wheel

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// A map from each item to its slot is the judge.
func TestEveryItemComesUpInItsSlot(t *testing.T) {
	waits := rapid.Custom(func(t *rapid.T) int64 {
		near := rapid.SampledFrom([]int64{0, 64, Span, 2 * Span, 3 * Span, 1 << 20, 1 << 45}).Draw(t, "near")
		return max(0, near+rapid.Int64Range(-70, 70).Draw(t, "off"))
	})
	const items = 12
	w := New(items)
	rapid.Check(t, func(t *rapid.T) {
		w.Reset()
		now, due := int64(0), map[int32]int64{}
		for range 60 {
			item := rapid.Int32Range(1, items).Draw(t, "item")
			if _, booked := due[item]; !booked {
				due[item] = now + waits.Draw(t, "wait")
				w.Book(item, due[item]-now)
			}
			if rapid.Bool().Draw(t, "book more") {
				continue
			}
			most := waits.Draw(t, "most")
			want := min(most, slices.Min(slices.Collect(maps.Values(due)))-now)
			require.Equal(t, want, w.Skip(most))
			now += want
			for item := w.Take(); item != None; item = w.After(item) {
				require.Equal(t, now, due[item])
				delete(due, item)
			}
			require.NotContains(t, slices.Collect(maps.Values(due)), now)
			now++
		}
	})
}

func TestOccupiedCountsSlotsAndNotItems(t *testing.T) {
	w := New(5)
	w.Skip(Span - 100)
	for item, wait := range []int64{3, 3, 99, 100, 500} {
		w.Book(int32(1+item), wait)
	}
	for want, waits := range [][2]int64{{4, 99}, {3, 4}, {0, 100}, {0, 500}, {0, Span}} {
		require.Equal(t, want, w.Occupied(waits[0], waits[1]), waits)
	}
}
