package capacity

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/question/qualify"
)

var (
	nodeSizes = sizes{smallest: 1, areNodes: true}
	loadSizes = sizes{smallest: 1e-5}

	delay      = qualify.Constraint{Code: qualify.Requirement, Name: "delay"}
	throughput = qualify.Constraint{Code: qualify.Requirement, Name: "throughput"}
	recovery   = qualify.Constraint{Code: qualify.Recovery}

	meets = qualify.Outcome{}
)

func fails(unmet qualify.Constraint) qualify.Outcome {
	return qualify.Outcome{Standing: qualify.Fails, Unmet: unmet}
}

func tooClose(unmet qualify.Constraint) qualify.Outcome {
	return qualify.Outcome{Standing: qualify.TooClose, Unmet: unmet}
}

// rule gives the outcome of a look at a size.
type rule func(size float64, look qualify.Look) qualify.Outcome

// upTo is the rule of a network that plainly qualifies up to a limit, and plainly fails above it.
func upTo(limit float64, unmet qualify.Constraint) rule {
	return func(size float64, _ qualify.Look) qualify.Outcome {
		if size <= limit {
			return meets
		}
		return fails(unmet)
	}
}

// fakeNetwork judges sizes by a rule, and records the looks.
type fakeNetwork struct {
	rule     rule
	fullSize float64 // the size that offers one attempt to each channel
	failAt   int     // the number of the look that returns an error, if not 0

	looks     map[float64]int  // by size
	confirmed map[float64]bool // the sizes whose last look was a full one that qualified
	count     int
}

func newFake(fullSize float64, rule rule) *fakeNetwork {
	return &fakeNetwork{rule: rule, fullSize: fullSize, looks: map[float64]int{}, confirmed: map[float64]bool{}}
}

func (f *fakeNetwork) try(_ context.Context, size float64, look qualify.Look) (qualify.Outcome, error) {
	f.count++
	if f.count == f.failAt {
		return qualify.Outcome{}, assert.AnError
	}
	f.looks[size]++
	outcome := f.rule(size, look)
	f.confirmed[size] = look.Whole && outcome.Standing == qualify.Meets
	return outcome, nil
}

func (f *fakeNetwork) offeredTraffic(size float64) float64 { return size / f.fullSize }

// find searches, and checks what every answer promises: a fresh full run, and a failure within 2% above it.
func (f *fakeNetwork) find(t *testing.T, sizes sizes) Result {
	t.Helper()
	result, err := findLimit(t.Context(), f, sizes)
	require.NoError(t, err)
	if result.Fits > 0 {
		require.True(t, f.confirmed[result.Fits], "no full run confirmed %v", result.Fits)
		require.Greater(t, result.Beyond, result.Fits)
		isNextNode := sizes.areNodes && result.Beyond == result.Fits+1
		require.True(t, isNextNode || result.Beyond <= 1.02*result.Fits, "%v to %v", result.Fits, result.Beyond)
	}
	return result
}

func TestASharpLimitIsFoundInFewLooks(t *testing.T) {
	for limit := 1.0; limit < 1e7; limit = math.Ceil(limit * 1.1) {
		nodes := newFake(3*limit, upTo(limit, delay))
		got := nodes.find(t, nodeSizes)
		assert.LessOrEqual(t, got.Fits, limit)
		assert.Greater(t, got.Beyond, limit)
		assert.Equal(t, delay, got.Limit)
		assert.False(t, got.Doubtful)
		assert.Zero(t, got.Least)
		assert.LessOrEqual(t, nodes.count, 24, "limit %v", limit)

		mostLoad := 2e-5 + limit/1e7
		got = newFake(1, upTo(mostLoad, delay)).find(t, loadSizes)
		assert.LessOrEqual(t, got.Fits, mostLoad)
		assert.Greater(t, got.Beyond, mostLoad)
	}
}

func TestTheAnswerIsTheFirstLimitThoughLargerSizesQualifyAgain(t *testing.T) {
	network := newFake(10, func(size float64, _ qualify.Look) qualify.Outcome {
		if size > 5 && size < 14 {
			return fails(delay)
		}
		return meets
	})
	assert.InDelta(t, 5, network.find(t, nodeSizes).Fits, 0)
}

// between is the rule of a network that needs a least size for its throughput, and fails otherwise above a most.
func between(least, most float64, above qualify.Constraint) rule {
	return func(size float64, look qualify.Look) qualify.Outcome {
		if size < least && size <= most {
			return fails(throughput)
		}
		return upTo(most, above)(size, look)
	}
}

// These are the limits of 20 nodes that each send with a chance of 0.05, and must carry 0.35. They
// recover up to a load of 0.3774, and no doubling of the load falls between the two.
func TestANarrowRangeOfLoadsIsFoundBetweenTwoFailures(t *testing.T) {
	got := newFake(1, between(0.35, 0.3774, recovery)).find(t, loadSizes)
	assert.InDelta(t, 0.3736, got.Fits, 0.0038)
}

func TestSmallSizesMayFailToo(t *testing.T) {
	for name, c := range map[string]struct {
		rule       rule
		wantFits   float64
		wantLeast  float64
		wantBeyond float64
		wantLimit  qualify.Constraint
	}{
		"a wide range": {
			rule: between(5, 17, throughput), wantFits: 17, wantLeast: 8, wantBeyond: 18, wantLimit: throughput,
		},
		"a range between two doublings": {
			rule: between(41, 41, recovery), wantFits: 41, wantLeast: 41, wantBeyond: 42, wantLimit: recovery,
		},
		"no range before recovery fails": {rule: between(50, 40, recovery), wantBeyond: 1, wantLimit: throughput},
		"no range before a delay fails":  {rule: between(50, 40, delay), wantBeyond: 1, wantLimit: throughput},
		"never enough":                   {rule: between(1e9, 1e9, delay), wantBeyond: 1, wantLimit: throughput},
		"not even one node recovers":     {rule: upTo(0, recovery), wantBeyond: 1, wantLimit: recovery},
	} {
		network := newFake(50, c.rule)
		got := network.find(t, nodeSizes)
		assert.Equal(
			t,
			[]float64{c.wantFits, c.wantLeast, c.wantBeyond},
			[]float64{got.Fits, got.Least, got.Beyond},
			name,
		)
		assert.Equal(t, c.wantLimit, got.Limit, name)
		assert.Less(t, network.count, 25, name)
	}
}

func TestASizeThatIsTooCloseToCallNeverFits(t *testing.T) {
	// Quick looks cannot decide within 10% of the limit, and longer ones within some narrower band.
	const limit = 0.3
	for band, wantDoubtful := range map[float64]bool{0.001: false, 0.05: true} {
		network := newFake(1, func(size float64, look qualify.Look) qualify.Outcome {
			distance := math.Abs(size/limit - 1)
			if distance < band || look.Effort == qualify.Usual && distance < 0.1 {
				return tooClose(delay)
			}
			return upTo(limit, delay)(size, look)
		})
		got := network.find(t, loadSizes)
		assert.LessOrEqual(t, got.Fits, limit*(1-band), band)
		assert.Greater(t, got.Fits, limit*(1-band)/1.02, band)
		assert.Equal(t, wantDoubtful, got.Doubtful, band)
	}
}

func TestAnAnswerIsLoweredUntilAFullRunAgrees(t *testing.T) {
	// Short runs pass up to 1,000 nodes, and full runs only up to a lower limit.
	for _, limit := range []float64{990, 900, 300, 7, 1, 0} {
		network := newFake(3000, func(size float64, look qualify.Look) qualify.Outcome {
			if look.Whole {
				return upTo(limit, delay)(size, look)
			}
			return upTo(1000, delay)(size, look)
		})
		got := network.find(t, nodeSizes)
		assert.LessOrEqual(t, got.Fits, limit)
		assert.Greater(t, got.Beyond, limit)
	}
}

func TestAKnownFailureIsReportedRatherThanADoubtJustBelowIt(t *testing.T) {
	network := newFake(300, func(size float64, look qualify.Look) qualify.Outcome {
		if size == 120 && look.Whole {
			return tooClose(delay)
		}
		return upTo(120, delay)(size, look)
	})
	got := network.find(t, nodeSizes)
	assert.Equal(t, []float64{119, 121}, []float64{got.Fits, got.Beyond})
	assert.False(t, got.Doubtful)
}

func TestAnAnswerStepsBackFromAnEdgeWhereNoRunSettles(t *testing.T) {
	const limit = 0.37
	network := newFake(1, func(size float64, look qualify.Look) qualify.Outcome {
		outcome := upTo(limit, recovery)(size, look)
		outcome.Summary.Signs.Drifts = true
		return outcome
	})
	got := network.find(t, loadSizes)
	assert.InDelta(t, 1.019, got.Beyond/got.Fits, 0.001)
}

func TestNoiseNeverRaisesAnAnswerAndSeldomLowersItUnsaid(t *testing.T) {
	// A look measures the size's logarithm with a normal error, and decides at three standard errors.
	random := rand.New(rand.NewPCG(1, 2))
	const searches = 300
	var tooHigh, silentlyLow, doubtful int
	for range searches {
		limit := 100 * math.Pow(1000, random.Float64())
		network := newFake(3*limit, func(size float64, look qualify.Look) qualify.Outcome {
			standardError := 0.001 * math.Sqrt(float64(qualify.Thorough/look.Effort))
			z := math.Log(size/limit)/standardError + random.NormFloat64()
			switch {
			case z < -3:
				return meets
			case z > 3:
				return fails(delay)
			}
			return tooClose(delay)
		})
		got := network.find(t, nodeSizes)
		switch {
		case got.Fits > limit:
			tooHigh++
		case got.Doubtful:
			doubtful++
		case got.Fits < limit/1.02:
			silentlyLow++
		}
		assert.Greater(t, got.Fits, limit/1.04)
	}
	assert.Zero(t, tooHigh)
	assert.LessOrEqual(t, silentlyLow, searches/100)
	assert.Less(t, doubtful, searches/2)
}

func TestOneUnluckyTestOfRecoveryDoesNotSetTheLimit(t *testing.T) {
	const limit = 60
	for _, badLuck := range []qualify.Outcome{fails(recovery), tooClose(recovery)} {
		for _, unlucky := range []struct {
			size float64
			look int
		}{{size: 32, look: 1}, {size: 45, look: 1}, {size: limit, look: 2}} {
			var network *fakeNetwork
			hadBadLuck := false
			network = newFake(100, func(size float64, look qualify.Look) qualify.Outcome {
				if size == unlucky.size && network.looks[size] == unlucky.look {
					hadBadLuck = true
					return badLuck
				}
				return upTo(limit, recovery)(size, look)
			})
			got := network.find(t, nodeSizes)
			require.True(t, hadBadLuck, unlucky)
			assert.InDelta(t, limit, got.Fits, 0, unlucky)
			assert.False(t, got.Doubtful, unlucky)
		}
	}
}

func TestOneLuckyTestOfRecoveryDoesNotRaiseTheAnswer(t *testing.T) {
	var network *fakeNetwork
	network = newFake(100, func(size float64, look qualify.Look) qualify.Outcome {
		if size == 41 && network.looks[size] == 2 {
			return meets
		}
		return upTo(40, recovery)(size, look)
	})
	got := network.find(t, nodeSizes)
	assert.InDelta(t, 40, got.Fits, 0)
	assert.Contains(t, got.Answer(), "With 41 nodes, recovery is too close to call, so the limit may be higher.")
}

func TestAFailureToRecoverIsLookedAtTwiceUnlessAFormulaGaveIt(t *testing.T) {
	for exact, wantLooks := range map[bool]int{false: 2, true: 1} {
		network := newFake(100, func(size float64, look qualify.Look) qualify.Outcome {
			outcome := upTo(40, recovery)(size, look)
			outcome.Summary.Exact = exact
			outcome.Summary.Recovers = new(outcome.Standing == qualify.Meets)
			return outcome
		})
		got := network.find(t, nodeSizes)
		assert.False(t, got.Doubtful)
		assert.Equal(t, wantLooks, network.looks[41])
	}
}

func TestAnErrorEndsTheSearchAtAnyLook(t *testing.T) {
	hazy := func(size float64, look qualify.Look) qualify.Outcome {
		if look.Effort == qualify.Usual && size > 400 && size < 440 {
			return tooClose(delay)
		}
		return between(300, 420, recovery)(size, look)
	}
	whole := newFake(1000, hazy)
	whole.find(t, nodeSizes)
	for look := 1; look <= whole.count; look++ {
		network := newFake(1000, hazy)
		network.failAt = look
		_, err := findLimit(t.Context(), network, nodeSizes)
		require.ErrorIs(t, err, assert.AnError)
		assert.Equal(t, look, network.count)
	}
}
