package capacity

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

var (
	nodeSizes = sizes{smallest: 1, areNodes: true}
	loadSizes = sizes{smallest: 1e-5}

	delay      = qualify.Constraint{Code: qualify.Requirement, Name: "delay"}
	throughput = qualify.Constraint{Code: qualify.Requirement, Name: "throughput"}
	recovering = qualify.Constraint{Code: qualify.Recovery}

	meets = qualify.Outcome{}
)

func fails(unmet qualify.Constraint) qualify.Outcome {
	return qualify.Outcome{Standing: qualify.Fails, Unmet: unmet}
}

func tooClose(unmet qualify.Constraint) qualify.Outcome {
	return qualify.Outcome{Standing: qualify.TooClose, Unmet: unmet}
}

// rule gives the outcome of a look at a size.
type rule func(size float64, how look) qualify.Outcome

// upTo is the rule of a network that plainly qualifies up to a limit, and plainly fails above it.
func upTo(limit float64, unmet qualify.Constraint) rule {
	return func(size float64, _ look) qualify.Outcome {
		if size <= limit {
			return meets
		}
		return fails(unmet)
	}
}

// fakeNetwork judges sizes by a rule, and records the looks.
type fakeNetwork struct {
	isNoisy  bool // Otherwise, only a size that is too close to call may leave the two ends over 2% apart.
	rule     rule
	margins  func() []qualify.Margin // of the look that the rule last judged; nil means none
	fullSize float64                 // the size that offers one attempt to each channel
	failAt   int                     // the number of the look that returns an error, if not 0
	limits   limits
	budget   *search.Budget // is charged for the runs
	ranges   []Range

	looks     map[float64]int  // by size
	confirmed map[float64]bool // the sizes that qualified in a look for the answer
	count     int
}

func newFake(fullSize float64, rule rule) *fakeNetwork {
	return &fakeNetwork{
		rule:      rule,
		fullSize:  fullSize,
		limits:    limitsFor(0, false),
		looks:     map[float64]int{},
		confirmed: map[float64]bool{},
	}
}

func (f *fakeNetwork) try(_ context.Context, size float64, how look) (Try, error) {
	f.count++
	if f.count == f.failAt {
		return Try{}, assert.AnError
	}
	f.looks[size]++
	try := Try{Size: size, Outcome: f.rule(size, how), isUntested: how.assumesStable}
	if !isStability(try.Unmet) {
		try.work = how.runWork
		f.budget.Spend(try.work)
	}
	if f.margins != nil {
		try.margins = f.margins()
	}
	if how.confirms {
		f.confirmed[size] = try.Standing == qualify.Meets
	}
	return try, nil
}

func (f *fakeNetwork) search(ctx context.Context, sizes sizes) (Result, error) {
	f.budget = search.NewBudget(f.limits.whole)
	s := searcher{subject: f, sizes: sizes, limits: f.limits, budget: f.budget}
	s.reached = func(reached Range) { f.ranges = append(f.ranges, reached) }
	return s.findLimit(ctx)
}

func (f *fakeNetwork) offeredTraffic(size float64) float64 { return size / f.fullSize }

// find searches, and checks what every answer promises: a fresh run, and either a failure within 2% above it
// or words that say the limit may be higher.
func (f *fakeNetwork) find(t *testing.T, sizes sizes) Result {
	t.Helper()
	result, err := f.search(t.Context(), sizes)
	require.NoError(t, err)
	if result.Fits > 0 {
		require.True(t, f.confirmed[result.Fits], "no full run confirmed %v", result.Fits)
		require.Greater(t, result.Beyond, result.Fits)
		isNextNode := sizes.areNodes && result.Beyond == result.Fits+1
		isNear := isNextNode || result.Beyond <= 1.02*result.Fits
		require.True(t, isNear || f.isNoisy || result.Doubtful, "%v to %v", result.Fits, result.Beyond)
		isSharp := isNear && !result.Doubtful
		require.Equal(t, !isSharp, strings.Contains(result.Answer(), "may be higher"), result.Answer())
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
		assert.False(t, got.Doubtful || got.IsLoose)
		assert.Zero(t, got.Least)
		assert.LessOrEqual(t, nodes.count, 24, "limit %v", limit)

		mostLoad := 2e-5 + limit/1e7
		got = newFake(1, upTo(mostLoad, delay)).find(t, loadSizes)
		assert.LessOrEqual(t, got.Fits, mostLoad)
		assert.Greater(t, got.Beyond, mostLoad)
	}
}

func TestTheAnswerIsTheFirstLimitThoughLargerSizesQualifyAgain(t *testing.T) {
	network := newFake(10, func(size float64, _ look) qualify.Outcome {
		if size > 5 && size < 14 {
			return fails(delay)
		}
		return meets
	})
	assert.InDelta(t, 5, network.find(t, nodeSizes).Fits, 0)
}

// between is the rule of a network that needs a least size for its throughput, and fails otherwise above a most.
func between(least, most float64, above qualify.Constraint) rule {
	return func(size float64, how look) qualify.Outcome {
		if size < least && size <= most {
			return fails(throughput)
		}
		return upTo(most, above)(size, how)
	}
}

// These are the limits of 20 nodes that each send with a chance of 0.05, and must carry 0.35. They
// recover up to a load of 0.3774, and no doubling of the load falls between the two.
func TestANarrowRangeOfLoadsIsFoundBetweenTwoFailures(t *testing.T) {
	got := newFake(1, between(0.35, 0.3774, recovering)).find(t, loadSizes)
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
			rule: between(41, 41, recovering), wantFits: 41, wantLeast: 41, wantBeyond: 42, wantLimit: recovering,
		},
		"no range before recovery fails": {rule: between(50, 40, recovering), wantBeyond: 1, wantLimit: throughput},
		"no range before a delay fails":  {rule: between(50, 40, delay), wantBeyond: 1, wantLimit: throughput},
		"never enough":                   {rule: between(1e9, 1e9, delay), wantBeyond: 1, wantLimit: throughput},
		"not even one node recovers":     {rule: upTo(0, recovering), wantBeyond: 1, wantLimit: recovering},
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
		network := newFake(1, func(size float64, how look) qualify.Outcome {
			distance := math.Abs(size/limit - 1)
			if distance < band || how.runWork < usualRunWork && distance < 0.1 {
				return tooClose(delay)
			}
			return upTo(limit, delay)(size, how)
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
		network := newFake(3000, func(size float64, how look) qualify.Outcome {
			if how.confirms {
				return upTo(limit, delay)(size, how)
			}
			return upTo(1000, delay)(size, how)
		})
		got := network.find(t, nodeSizes)
		assert.LessOrEqual(t, got.Fits, limit)
		assert.Greater(t, got.Beyond, limit)
	}
}

func TestAKnownFailureIsReportedRatherThanADoubtJustBelowIt(t *testing.T) {
	network := newFake(300, func(size float64, how look) qualify.Outcome {
		if size == 120 && how.confirms {
			return tooClose(delay)
		}
		return upTo(120, delay)(size, how)
	})
	got := network.find(t, nodeSizes)
	assert.Equal(t, []float64{119, 121}, []float64{got.Fits, got.Beyond})
	assert.False(t, got.Doubtful)
}

func TestAnAnswerStandsBackFromTheEdgeOfRecoveryWhereNoRunSettles(t *testing.T) {
	got := newFake(1, upTo(0.37, recovering)).find(t, loadSizes)
	assert.InDelta(t, 1.019, got.Beyond/got.Fits, 0.001)
}

// noisyNetwork has a margin that bends, and crosses zero at a limit. A run measures the margin with a normal error,
// which is some noise over the root of its work, and decides at three standard errors.
func noisyNetwork(random *rand.Rand, limit, noise float64, givesMargins bool) *fakeNetwork {
	var margin qualify.Margin
	network := newFake(3*limit, func(size float64, how look) qualify.Outcome {
		standardError := noise / math.Sqrt(how.runWork)
		distance := math.Log(size / limit)
		exact := -(distance + math.Expm1(distance)) / 2
		margin = qualify.Margin{Constraint: delay, Mean: exact + standardError*random.NormFloat64()}
		margin.Doubt = 3 * standardError
		switch {
		case margin.Mean > margin.Doubt:
			return meets
		case margin.Mean < -margin.Doubt:
			return fails(delay)
		}
		return tooClose(delay)
	})
	network.isNoisy = true
	if givesMargins {
		network.margins = func() []qualify.Margin { return []qualify.Margin{margin} }
	}
	return network
}

func TestNoiseSeldomMovesAnAnswerUnsaid(t *testing.T) {
	const searches = 300
	for _, c := range []struct {
		noise        float64
		givesMargins bool
		mostDoubtful int
		mostWork     float64 // on average
		lowest       float64 // of the answers, as a share of the limit
	}{
		// One run of 10⁷ events has a standard error of 0.2%, so two such runs are the least that would do.
		{noise: 6.3, givesMargins: true, mostDoubtful: searches / 10, mostWork: 4e7, lowest: 0.96},
		{noise: 6.3, mostDoubtful: searches / 2, mostWork: 2.5e8, lowest: 0.96},
		// A run of 1.5·10⁸ events has a standard error of 0.1%.
		{noise: 12.25, givesMargins: true, mostDoubtful: searches/2 - 1, mostWork: math.Inf(1), lowest: 1 / 1.04},
		{noise: 0.1, givesMargins: true, mostWork: 3e6, lowest: 0.98},
		// No run that is allowed could keep the promise.
		{noise: 40, givesMargins: true, mostDoubtful: searches, mostWork: 1.5e8, lowest: 0.92},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		var tooHigh, silentlyLow, doubtful int
		var work float64
		for range searches {
			limit := 100 * math.Pow(1000, random.Float64())
			network := noisyNetwork(random, limit, c.noise, c.givesMargins)
			got := network.find(t, nodeSizes)
			switch {
			case got.Fits > limit:
				tooHigh++
			case got.Doubtful || got.IsLoose:
				doubtful++
			case got.Fits < limit/1.02:
				silentlyLow++
			}
			assert.Greater(t, got.Fits, c.lowest*limit, c)
			work += network.budget.Spent() / searches
		}
		assert.Zero(t, tooHigh, c)
		assert.LessOrEqual(t, silentlyLow, searches/100, c)
		assert.LessOrEqual(t, doubtful, c.mostDoubtful, c)
		assert.Less(t, work, c.mostWork, c)
	}
}

func TestAMisleadingCurveDoesNotMoveTheAnswer(t *testing.T) {
	// The margins cross zero at some other size than the one where the looks begin to fail.
	const limit = 1000
	for _, crossesAt := range []float64{600, 900, 1005, 1100, 5000} {
		var last float64
		network := newFake(3*limit, func(size float64, how look) qualify.Outcome {
			last = size
			return upTo(limit, delay)(size, how)
		})
		network.margins = func() []qualify.Margin {
			return []qualify.Margin{{Constraint: delay, Mean: math.Log(crossesAt / last), Doubt: 1e-4}}
		}
		got := network.find(t, nodeSizes)
		assert.LessOrEqual(t, got.Fits, float64(limit), crossesAt)
		assert.False(t, got.Doubtful || got.IsLoose, crossesAt)
	}
}

func TestASearchKeepsWithinItsBudget(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, budget := range []int64{1e4, 1e5, 1e6} {
		for range 20 {
			limit := 100 * math.Pow(1000, random.Float64())
			network := noisyNetwork(random, limit, 20, random.IntN(2) == 0)
			network.limits = limitsFor(budget, false)
			got := network.find(t, nodeSizes)
			assert.LessOrEqual(t, network.budget.Spent(), 300*float64(budget))
			assert.Positive(t, got.Fits)
			assert.LessOrEqual(t, got.Fits, limit)
		}
	}
}

func TestSizesThatWereAssumedToRecoverDoNotHideALimitOfRecovery(t *testing.T) {
	network := newFake(3000, func(size float64, how look) qualify.Outcome {
		if size > 90 && !how.assumesStable {
			return fails(recovering)
		}
		return upTo(1000, delay)(size, how)
	})
	got := network.find(t, nodeSizes)
	assert.InDelta(t, 89.5, got.Fits, 0.5)
	assert.Equal(t, recovering, got.Limit)
}

func TestAFailureInAGlanceDoesNotEndTheSearch(t *testing.T) {
	network := newFake(300, func(size float64, how look) qualify.Outcome {
		if how.runWork < firmWork {
			return upTo(60, delay)(size, how)
		}
		return upTo(100, delay)(size, how)
	})
	assert.InDelta(t, 99.5, network.find(t, nodeSizes).Fits, 0.5)
}

func TestEveryRangeThatIsShownHoldsTheLimit(t *testing.T) {
	network := newFake(3000, upTo(1000, delay))
	got := network.find(t, nodeSizes)
	require.Greater(t, len(network.ranges), 5)
	assert.Zero(t, network.ranges[0].Failed)
	for _, reached := range network.ranges {
		assert.LessOrEqual(t, reached.Passed, 1000.0)
		assert.True(t, reached.Failed == 0 || reached.Failed > 1000, reached)
	}
	assert.Equal(t, Range{Passed: got.Fits, Failed: got.Beyond, AreNodes: true}, network.ranges[len(network.ranges)-1])
}

func TestRunsThatAreEachTooCloseCanFailASizeTogether(t *testing.T) {
	at := func(size, mean float64) point {
		return point{Margin: qualify.Margin{Mean: mean, Doubt: 1}, logSize: math.Log(size)}
	}
	// The mean of two such runs has a doubt of 0.707.
	assert.True(t, failsOnAverage([]point{at(100, -0.8), at(99, -0.7)}, 100))
	assert.False(t, failsOnAverage([]point{at(100, -0.8), at(99, -0.6)}, 100))
	assert.False(t, failsOnAverage([]point{at(100, -0.8), at(101, -0.9)}, 100), "a larger size is no evidence")
	assert.False(t, failsOnAverage([]point{at(100, -0.8), at(100, -0.9), at(100, 0.5)}, 100), "no run is left out")
}

func TestOneUnluckyTestOfRecoveryDoesNotSetTheLimit(t *testing.T) {
	const limit = 60
	for _, badLuck := range []qualify.Outcome{fails(recovering), tooClose(recovering)} {
		for _, unlucky := range []struct {
			size float64
			look int
		}{{size: 32, look: 1}, {size: 45, look: 1}, {size: limit, look: 2}} {
			var network *fakeNetwork
			hadBadLuck := false
			network = newFake(100, func(size float64, how look) qualify.Outcome {
				if size == unlucky.size && network.looks[size] == unlucky.look {
					hadBadLuck = true
					return badLuck
				}
				return upTo(limit, recovering)(size, how)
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
	network = newFake(100, func(size float64, how look) qualify.Outcome {
		if size == 41 && network.looks[size] == 2 {
			return meets
		}
		return upTo(40, recovering)(size, how)
	})
	got := network.find(t, nodeSizes)
	assert.InDelta(t, 40, got.Fits, 0)
	assert.Contains(t, got.Answer(), "With 41 nodes, recovery is too close to call, so the limit may be higher.")
}

func TestAFailureToRecoverIsLookedAtTwiceUnlessAFormulaGaveIt(t *testing.T) {
	for exact, wantLooks := range map[bool]int{false: 2, true: 1} {
		network := newFake(100, func(size float64, how look) qualify.Outcome {
			outcome := upTo(40, recovering)(size, how)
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
	hazy := func(size float64, how look) qualify.Outcome {
		if how.runWork < usualRunWork && size > 400 && size < 440 {
			return tooClose(delay)
		}
		return between(300, 420, recovering)(size, how)
	}
	whole := newFake(1000, hazy)
	whole.find(t, nodeSizes)
	for look := 1; look <= whole.count; look++ {
		network := newFake(1000, hazy)
		network.failAt = look
		_, err := network.search(t.Context(), nodeSizes)
		require.ErrorIs(t, err, assert.AnError)
		assert.Equal(t, look, network.count)
	}
}

func TestNoLongRunIsSpentOnASmallestSizeThatLosesNothing(t *testing.T) {
	// Only the size tells how many packets a run has, and a loss of 0.1% takes 10⁴ of them to rule out.
	var margin qualify.Margin
	network := newFake(1, func(size float64, how look) qualify.Outcome {
		margin = qualify.Margin{Constraint: delay, Mean: math.Inf(1), Doubt: math.Inf(1)}
		if size*how.runWork < 1e4 && size < 0.3 {
			return tooClose(delay)
		}
		return upTo(0.3, delay)(size, how)
	})
	network.margins = func() []qualify.Margin { return []qualify.Margin{margin} }
	assert.InDelta(t, 0.297, network.find(t, loadSizes).Fits, 0.003)
	assert.Less(t, network.budget.Spent(), 1e7)
}

func TestOneDoubtfulNodeIsNotWorthTheMostWork(t *testing.T) {
	var longest float64
	network := newFake(300, func(size float64, how look) qualify.Outcome {
		longest = max(longest, how.runWork)
		if size == 55 {
			return tooClose(delay)
		}
		return upTo(55, delay)(size, how)
	})
	assert.InDelta(t, 54, network.find(t, nodeSizes).Fits, 0)
	assert.LessOrEqual(t, longest, usualRunWork)
}
