package capacity

import (
	"context"
	"math"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/qualify"
	"github.com/alohabench/alohabench/internal/search"
)

// The size of a cell with n gateways is 1/n: the share of the devices that each gateway serves. A smaller size is then
// easier on the network, as in every other search, so sizes are judged and their runs are pooled in the same way.
//
// That rule has exceptions here, because all the gateways move when one is added. Two gateways leave parts of a disc
// farther away than one does. So the search looks at the counts round its answer, and reports what it saw there.

const (
	// The count grows by usualGrowth up to manyGateways, and by manyGatewaysGrowth from there.
	manyGateways       = 16
	manyGatewaysGrowth = 4
	// countsBelow is how many counts just under an answer are looked at, since one of them may have a lucky layout.
	// Under an answer of up to manyGateways, all are.
	countsBelow = 8
)

func sizeOfGateways(count float64) float64 { return 1 / count }

func gatewaysOfSize(size float64) float64 { return math.Round(1 / size) }

// gatewaySearch is a search for the fewest gateways. Its bisections are of the count, and a count "passes" their test
// if it is too few.
type gatewaySearch struct{ *searcher }

// findFewestGateways runs the search, and fills the parts of a Result that do not come from its request.
func (s *searcher) findFewestGateways(ctx context.Context) (Result, error) {
	g := gatewaySearch{s}
	enough, err := g.bisect(ctx)
	if err != nil || enough == 0 {
		return g.result(Try{}), err
	}
	enough, err = g.lookBelow(ctx, enough)
	if err != nil {
		return Result{}, err
	}
	confirmed, err := g.confirmFrom(ctx, enough)
	if err != nil || confirmed.Size == 0 {
		return g.result(Try{}), err
	}
	if oneMore := gatewaysOfSize(confirmed.Size) + 1; oneMore <= model.MaxGateways && !g.isSpent() {
		_, err = g.lookAt(ctx, oneMore, g.firmLook())
	}
	return g.result(confirmed), err
}

// bisect returns a count that seems to qualify while one fewer does not, or 0 if no count that was tried qualifies.
func (g gatewaySearch) bisect(ctx context.Context) (enough float64, err error) {
	counts := search.Bisection{First: 1, Least: 1, Most: model.MaxGateways, Resolution: 1, Round: math.Round}
	counts.Step = func(from float64) float64 {
		if from < manyGateways {
			return usualGrowth
		}
		return manyGatewaysGrowth
	}
	var known search.Bracket
	known, _, err = counts.Run(ctx, known, func(count float64) (search.Reading, error) {
		try, err := g.lookAt(ctx, count, g.modestLook())
		reading := search.Reading{Passes: try.Standing != qualify.Meets, Margin: -leastMargin(try), Final: g.isSpent()}
		known = known.With(count, reading)
		if g.reached != nil {
			g.reached(Range{Passed: known.Failed.Value, Failed: known.Passed.Value, AreGateways: true})
		}
		return reading, err
	})
	return known.Failed.Value, err
}

// leastMargin returns the margin of the constraint that a try meets by least, or 0 if it has none.
func leastMargin(try Try) float64 {
	if len(try.margins) == 0 {
		return 0
	}
	least := math.Inf(1)
	for _, margin := range try.margins {
		least = min(least, margin.Mean)
	}
	return least
}

// lookBelow returns the least count that qualifies among those just under one that does. The count next to the answer
// is what the answer rests on, so it gets the most work.
func (g gatewaySearch) lookBelow(ctx context.Context, enough float64) (float64, error) {
	isNear := func(count float64) bool { return enough <= manyGateways || count >= enough-countsBelow }
	for count := enough - 1; count >= 1 && isNear(count) && !g.isSpent(); count-- {
		ceiling := g.modestLook()
		if count == enough-1 {
			ceiling = g.limits.usual
		}
		try, err := g.lookAt(ctx, count, ceiling)
		if err != nil {
			return 0, err
		}
		if try.Standing == qualify.Meets {
			enough = count
		}
	}
	return enough, nil
}

// confirmFrom returns a fresh look at the least count, from a candidate up, that such a look agrees with. Its Size is 0
// if there is none. The steps up begin at one gateway and then double.
func (g gatewaySearch) confirmFrom(ctx context.Context, first float64) (confirmed Try, err error) {
	counts := search.Bisection{
		First:      first,
		Least:      first,
		Most:       model.MaxGateways,
		Resolution: 1,
		Step:       func(from float64) float64 { return (from + max(1, from-first)) / from },
		Round:      math.Round,
		Budget:     g.budget,
	}
	// The run that passed may have been lucky, so one of the same length would not do.
	work := max(g.limits.reported, spareWork*g.lastAt(first).look.runWork)
	start := look{runWork: work, testWork: g.limits.quickTest, confirms: true}
	// Each further gateway makes a test of recovery dearer, so the test gets all its work before the count is raised.
	ceiling := look{runWork: spareWork * g.limits.usual.runWork, testWork: g.limits.most.testWork}
	_, _, err = counts.Run(ctx, search.Bracket{}, func(count float64) (search.Reading, error) {
		try, err := g.lookAfresh(ctx, sizeOfGateways(count), start, ceiling, func(Try) bool { return false })
		if try.Standing == qualify.Meets {
			confirmed = try
		}
		return search.Reading{Passes: try.Standing != qualify.Meets}, err
	})
	return confirmed, err
}

// modestLook is the most that is spent on a count which is probably not next to the answer.
func (g gatewaySearch) modestLook() look {
	return look{runWork: min(runGrowth*g.limits.firm, g.limits.usual.runWork), testWork: g.limits.quickTest}
}

// firmLook is the first look at a count. There are few counts to try, so none is judged by a mere glance.
func (g gatewaySearch) firmLook() look {
	return look{runWork: g.limits.firm, testWork: g.limits.quickTest, assumesStable: true}
}

// lookAt judges a count, going on from any earlier look, until it is decided or a ceiling allows no closer look.
func (g gatewaySearch) lookAt(ctx context.Context, count float64, ceiling look) (Try, error) {
	next := g.firmLook()
	if last := g.lastAt(count); last != nil {
		var isCloser bool
		next, isCloser = g.limits.closer(last.look, *last, ceiling)
		if last.Standing != qualify.TooClose || !isCloser {
			return *last, nil
		}
		next.assumesStable = true
	}
	return g.tryUntilClear(ctx, sizeOfGateways(count), next, ceiling)
}

// lastAt returns the last look at a count, or nil if there was none.
func (g gatewaySearch) lastAt(count float64) *Try {
	tried := g.latest()
	if at := slices.IndexFunc(tried, func(try *Try) bool { return gatewaysOfSize(try.Size) == count }); at >= 0 {
		return tried[at]
	}
	return nil
}

// result reports where the search ended, in numbers of gateways, given the look that confirmed its answer.
func (g gatewaySearch) result(confirmed Try) Result {
	result := Result{Summary: confirmed.Summary, OutOfBudget: g.isSpent()}
	if confirmed.Size > 0 {
		result.Fits = gatewaysOfSize(confirmed.Size)
	}
	var beyond Try
	for _, last := range g.latest() {
		try := *last
		try.Size = gatewaysOfSize(try.Size)
		result.Tried = append(result.Tried, try)
		isTooFew := try.Standing != qualify.Meets && (try.Size < result.Fits || result.Fits == 0)
		if isTooFew && try.Size > beyond.Size {
			beyond = try
		}
	}
	result.Beyond = beyond.Size
	result.Limit = beyond.Unmet
	result.Doubtful = beyond.Standing == qualify.TooClose
	result.IsLoose = result.Fits > beyond.Size+1
	return result
}
