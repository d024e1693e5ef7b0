package outage

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

// At the bound, the chance of as many successes or more is just alpha.
func TestTheBoundOnSurvivalIsThatOfTheBinomialTail(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		trials := 1 + random.IntN(200)
		seen := 1 + random.IntN(trials)
		bound := Survival{Tried: trials, Recovered: seen}.AtLeast()
		tail := distuv.Binomial{N: float64(trials), P: bound}.Survival(float64(seen - 1))
		require.Less(t, math.Abs(tail-0.05), 1e-6, "%d of %d", seen, trials)
	}
	assert.Zero(t, Survival{Tried: 40}.AtLeast())
}

// fakeOutages ends each outage by a rule, and refuses to use a random stream twice.
type fakeOutages struct {
	ending    func(slots int64) ending
	workOfOne float64
	request   Request // whose length is set by search

	nextStream int
	lengths    map[int64]bool // that were tried
}

func (f *fakeOutages) sample(_ context.Context, slots int64, firstStream, count int) (fates Fates, err error) {
	if firstStream < f.nextStream {
		return fates, assert.AnError
	}
	f.nextStream = firstStream + count
	f.lengths[slots] = true
	for range count {
		fates.add(fate{ending: f.ending(slots), work: f.workOfOne})
	}
	return fates, nil
}

// search looks for the longest outage survived, after a user has asked about some outages of a length.
func (f *fakeOutages) search(t *testing.T, askedSlots int64, askedCount int) Survival {
	t.Helper()
	f.lengths = map[int64]bool{}
	asked, err := f.sample(t.Context(), askedSlots, reportedStream, askedCount)
	require.NoError(t, err)
	f.request.OutageSlots = askedSlots
	found, err := f.request.findLongestSurvived(t.Context(), f, asked)
	require.NoError(t, err)
	return *found
}

// survivesUpTo returns a network that recovers from outages up to a limit, and ends in another way beyond it.
func survivesUpTo(limit int64, beyond ending) *fakeOutages {
	return &fakeOutages{workOfOne: 1, ending: func(slots int64) ending {
		if slots <= limit {
			return recovered
		}
		return beyond
	}}
}

func TestTheSearchClosesInOnALimit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		limit := int64(math.Pow(1e7, random.Float64()))
		asked := int64(math.Pow(1e7, random.Float64()))
		network := survivesUpTo(limit, collapsed)
		got := network.search(t, asked, 1+random.IntN(40))
		require.Less(t, len(network.lengths), 20, "limit %d, from %d", limit, asked)
		require.LessOrEqual(t, got.Slots, limit)
		require.Equal(t, got.Tried, got.Recovered)
		if got.Beyond == 0 {
			// The search goes up by no more than eight factors of 4.
			require.InEpsilon(t, 65536*asked, got.Slots, 0.05, "limit %d", limit)
			continue
		}
		require.Greater(t, got.Beyond, limit)
		// Lengths have two digits, which can leave a little more than the resolution.
		require.LessOrEqual(t, float64(got.Beyond-1), 1.2*float64(got.Slots), "limit %d, from %d", limit, asked)
	}
}

func TestAnUndecidedOutageIsNotSurvived(t *testing.T) {
	got := survivesUpTo(7, undecided).search(t, 100, 8)
	assert.Equal(t, Survival{Slots: 7, Beyond: 8, Tried: 200, Recovered: 200}, got)
}

func TestANetworkMayNotSurviveOneSlot(t *testing.T) {
	assert.Equal(t, Survival{Beyond: 1}, survivesUpTo(0, collapsed).search(t, 1000, 8))
}

func TestADearSearchStopsAtTheFirstLengthThatPasses(t *testing.T) {
	network := survivesUpTo(100, collapsed)
	network.workOfOne = survivalWork
	// The lengths go down from 6400 to 1600, 400 and 100.
	assert.Equal(t, Survival{Slots: 100, Beyond: 400, Tried: 40, Recovered: 40}, network.search(t, 6400, 8))
}

func TestTheBoundHoldsWhereSurvivalIsAMatterOfChance(t *testing.T) {
	// Half of the outages of 1,000 slots are fatal, and one in 17 of those of 500.
	chance := func(slots int64) float64 { return 1 / (1 + math.Pow(float64(slots)/1000, 4)) }
	random := rand.New(rand.NewPCG(5, 6))
	const searches = 200
	var boundsTooHigh int
	for range searches {
		network := &fakeOutages{workOfOne: 1, ending: func(slots int64) ending {
			if random.Float64() < chance(slots) {
				return recovered
			}
			return collapsed
		}}
		got := network.search(t, 2000, 8)
		assert.Greater(t, chance(got.Slots), 0.9)
		if got.AtLeast() > chance(got.Slots) {
			boundsTooHigh++
		}
	}
	assert.LessOrEqual(t, boundsTooHigh, searches/10, "a bound may be too high one time in 20")
}

func TestTheSearchTriesNoOutageLongerThanItsBudget(t *testing.T) {
	outages := survivesUpTo(1e9, collapsed)
	outages.request.Budget = 25_000
	found := outages.search(t, 1000, fewestTrials)
	assert.Equal(t, int64(25_000), found.Slots)
	assert.Zero(t, found.Beyond)
	assert.Equal(t, int64(25_000), slices.Max(slices.Collect(maps.Keys(outages.lengths))))
}

func TestASmallBudgetBuysFewerOutages(t *testing.T) {
	outagesRun := func(budget int64) int {
		outages := survivesUpTo(3000, collapsed)
		outages.workOfOne = 1e5
		outages.request.Budget = budget
		outages.search(t, 1000, fewestTrials)
		return outages.nextStream - survivalStream
	}
	assert.Less(t, 4*outagesRun(10_000), outagesRun(0))
}

func TestEachRangeThatIsReportedHoldsTheLimit(t *testing.T) {
	var ranges []Range
	outages := survivesUpTo(300, collapsed)
	outages.request.SlotTime = 10 * time.Millisecond
	outages.request.Reached = func(reached Range) { ranges = append(ranges, reached) }
	found := outages.search(t, 1000, fewestTrials)

	assert.Equal(t, "So far: it does not always survive an outage of 10 s.", ranges[0].String())
	assert.Equal(t, "So far: it survived every outage of 2.5 s, but not of 10 s.", ranges[1].String())
	for _, reached := range ranges {
		assert.LessOrEqual(t, reached.Survived, int64(300))
		assert.Greater(t, reached.Beyond, int64(300))
	}
	assert.Equal(t, found.Slots, ranges[len(ranges)-1].Survived)
}
