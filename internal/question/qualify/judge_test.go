package qualify

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/search"
)

// The lengths that the fake's pilot chooses, and the slots that it takes to do so.
const (
	fakeWarmup       = 100
	fakeSlots        = 16_000
	fakeReplications = 10
	fakePilotSlots   = 5000
)

// fakeSimulator is a network whose mean delay is 10 slots. A run finds that exactly, with an interval whose
// half-width is 100 over the root of its measured slots. A slot costs one event.
type fakeSimulator struct {
	recovers *bool
	life     hittingtime.Result
	signs    finding.Signs
	jams     *finding.Jams
	shares   []finding.Sharing

	runs []pipeline.Request
}

func (f *fakeSimulator) recovery(context.Context, pipeline.Request, *search.Budget) (finding.Recovery, error) {
	return finding.Recovery{Recovers: f.recovers, Jams: f.jams}, nil
}

func (f *fakeSimulator) lifetime(context.Context, hittingtime.Request) (finding.Lifetime, error) {
	return finding.Lifetime{Result: f.life}, nil
}

func (f *fakeSimulator) pilot(_ context.Context, request pipeline.Request) (pipeline.Plan, error) {
	request.Counter(fakePilotSlots)
	plan := pipeline.Plan{Config: request.Config, Replications: fakeReplications}
	if request.Slots == 0 {
		plan.Warnings = []finding.Warning{{Code: finding.PilotUnsettled}}
		plan.Config.Warmup = fakeWarmup
		plan.Config.Slots = fakeSlots
	}
	return plan, nil
}

func (f *fakeSimulator) run(_ context.Context, request pipeline.Request) (finding.Summary, float64, error) {
	f.runs = append(f.runs, request)
	halfWidth := 100 / math.Sqrt(float64(request.Replications)*float64(request.Slots))
	summary := finding.Summary{
		Config:       request.Config,
		Replications: request.Replications,
		Signs:        f.signs,
		Metrics:      measure.Set{measure.MeanDelay: around(10, halfWidth)},
	}
	return summary, float64(request.Replications) * float64(request.Warmup+request.Slots), nil
}

func (f *fakeSimulator) sharing(
	context.Context,
	pipeline.Request,
	finding.Summary,
) ([]finding.Sharing, float64, error) {
	return f.shares, 0, nil
}

func (f *fakeSimulator) slotsOfRuns() (slots []int64) {
	for _, run := range f.runs {
		slots = append(slots, run.Slots)
	}
	return slots
}

func TestRunsGrowOnlyUntilTheyDecide(t *testing.T) {
	// Widened, the half-width is 1.65 in the first run of 1,000 slots, and halves with each further run.
	usual := Look{Effort: Usual}
	isShort := func(run finding.Summary) bool { return run.Config.Slots < 2000 }
	for name, c := range map[string]struct {
		requirement  string
		look         Look
		wantStanding Standing
		wantSlots    []int64
	}{
		"plainly met":    {requirement: "mean_delay <= 12", look: usual, wantSlots: []int64{1000}},
		"plainly failed": {requirement: "mean_delay <= 8", look: usual, wantStanding: Fails, wantSlots: []int64{1000}},
		"narrowly met":   {requirement: "mean_delay <= 10.5", look: usual, wantSlots: []int64{1000, 4000, 16_000}},
		"at the limit": {
			requirement: "mean_delay <= 10", look: Look{Effort: 2e5},
			wantStanding: TooClose, wantSlots: []int64{1000, 4000, 16_000},
		},
		"a whole run": {
			requirement: "mean_delay <= 12", look: Look{Effort: Usual, Whole: true}, wantSlots: []int64{fakeSlots},
		},
		"met, but unclear": {
			requirement: "mean_delay <= 12",
			look:        Look{Effort: Usual, Unclear: isShort},
			wantSlots:   []int64{1000, 4000},
		},
	} {
		fake := &fakeSimulator{recovers: new(true)}
		judge := Judge{Requirements: mustRead(t, lossless, c.requirement), fake: fake}
		got, err := judge.Try(t.Context(), fastsim.Config{Network: lossless}, c.look)
		require.NoError(t, err, name)
		assert.Equal(t, c.wantStanding, got.Standing, name)
		assert.Equal(t, c.wantSlots, fake.slotsOfRuns(), name)
		assert.Equal(t, c.look.Whole, len(got.Summary.Warnings) > 0, "%s: a pilot warns only of its own lengths", name)
		if c.wantStanding != Meets {
			assert.Equal(t, Constraint{Code: Requirement, Name: c.requirement}, got.Unmet, name)
			assert.Equal(t, c.requirement, got.Unmet.String(), name)
		}
	}
}

func TestALongerRunPutsItsWorkWhereItHelps(t *testing.T) {
	timers := lossless
	timers.Traffic = "periodic"
	for name, c := range map[string]struct {
		network fastsim.Network
		signs   finding.Signs
		want    [3]int64 // the second run's warm-up, slots and replications
	}{
		"steady":        {network: lossless, want: [3]int64{100, 4000, 10}},
		"still filling": {network: lossless, signs: finding.Signs{Drifts: true}, want: [3]int64{400, 4000, 10}},
		"timers":        {network: timers, want: [3]int64{100, 1000, 40}},
	} {
		fake := &fakeSimulator{signs: c.signs}
		judge := Judge{Requirements: mustRead(t, c.network, "mean_delay <= 11"), fake: fake}
		_, err := judge.Measure(
			t.Context(),
			fastsim.Config{Network: c.network},
			finding.Recovery{},
			Look{Effort: Usual},
		)
		require.NoError(t, err, name)
		second := fake.runs[1]
		assert.Equal(t, c.want, [3]int64{second.Warmup, second.Slots, int64(second.Replications)}, name)
	}
}

func TestEveryRunIsFreshAndAllWorkIsCharged(t *testing.T) {
	fake := &fakeSimulator{}
	judge := Judge{Requirements: mustRead(t, lossless, "mean_delay <= 11"), Budget: search.NewBudget(1), fake: fake}
	for range 2 {
		_, err := judge.Measure(t.Context(), fastsim.Config{Network: lossless}, finding.Recovery{}, Look{Effort: Usual})
		require.NoError(t, err)
	}
	seeds := map[uint64]bool{}
	for _, run := range fake.runs {
		seeds[run.Seed] = true
	}
	assert.Len(t, seeds, 4, "a spent budget cuts no judgement short")
	assert.InDelta(t, 2*(fakePilotSlots+10*1100+10*4100), judge.Budget.Spent(), 1e-6)
}

func TestLengthsThatAreSetAreThoseOfTheFirstRun(t *testing.T) {
	fake := &fakeSimulator{}
	judge := Judge{fake: fake}
	config := fastsim.Config{Network: lossless, Warmup: 10, Slots: 7777}
	_, err := judge.Measure(t.Context(), config, finding.Recovery{}, Look{Effort: Usual})
	require.NoError(t, err)
	assert.Equal(t, []int64{7777}, fake.slotsOfRuns())
}

func TestANetworkMustRecoverOrLiveLongEnough(t *testing.T) {
	lives := func(low, high, atLeast float64) fakeSimulator {
		return fakeSimulator{recovers: new(false), life: hittingtime.Result{Low: low, High: high, AtLeast: atLeast}}
	}
	nan := math.NaN()
	for name, c := range map[string]struct {
		fake         fakeSimulator
		lifetime     float64
		wantStanding Standing
		wantCode     Code
	}{
		"it recovers":        {fake: fakeSimulator{recovers: new(true)}},
		"it does not":        {fake: fakeSimulator{recovers: new(false)}, wantStanding: Fails, wantCode: Recovery},
		"that is not known":  {lifetime: 100, wantStanding: TooClose, wantCode: Recovery},
		"a long life":        {fake: lives(101, 150, nan), lifetime: 100},
		"a high lower bound": {fake: lives(nan, nan, 200), lifetime: 100},
		"a low lower bound":  {fake: lives(nan, nan, 50), lifetime: 100, wantStanding: TooClose, wantCode: Lifetime},
		"about long enough":  {fake: lives(80, 120, nan), lifetime: 100, wantStanding: TooClose, wantCode: Lifetime},
		"a short life":       {fake: lives(60, 90, nan), lifetime: 100, wantStanding: Fails, wantCode: Lifetime},
	} {
		judge := Judge{Lifetime: c.lifetime, fake: &c.fake}
		got, err := judge.Try(t.Context(), fastsim.Config{Network: lossless}, Look{Effort: Usual})
		require.NoError(t, err, name)
		assert.Equal(t, c.wantStanding, got.Standing, name)
		assert.Equal(t, c.wantCode, got.Unmet.Code, name)
		assert.Equal(t, c.fake.life != hittingtime.Result{}, got.Lifetime != nil, name)
		assert.Empty(t, c.fake.runs, "%s: with no requirement, no run is needed", name)
	}
}

func TestANetworkThatIsOftenJammedFailsThoughItMeetsItsRequirements(t *testing.T) {
	fake := &fakeSimulator{recovers: new(true), jams: &finding.Jams{Every: 1000, Slots: 1000}}
	judge := Judge{Requirements: mustRead(t, lossless, "mean_delay <= 1000"), fake: fake}
	got, err := judge.Try(t.Context(), fastsim.Config{Network: lossless}, Look{Effort: Usual})
	require.NoError(t, err)
	assert.Equal(t, Fails, got.Standing)
	assert.Equal(t, "recovery", got.Unmet.String())
}

func TestANetworkThatStarvesNodesFailsThoughItMeetsItsRequirements(t *testing.T) {
	for name, c := range map[string]struct {
		dispersion measure.Interval
		whole      bool
		want       Code
	}{
		"even":                       {dispersion: around(8, 2)},
		"plainly starving":           {dispersion: around(900, 10), whole: true, want: Starvation},
		"in doubt, in the search":    {dispersion: around(21, 3), want: Starvation},
		"in doubt, when it confirms": {dispersion: around(21, 3), whole: true},
	} {
		fake := &fakeSimulator{recovers: new(true), shares: []finding.Sharing{{Packets: 100, Dispersion: c.dispersion}}}
		judge := Judge{Requirements: mustRead(t, lossless, "mean_delay <= 1000"), fake: fake}
		got, err := judge.Try(t.Context(), fastsim.Config{Network: lossless}, Look{Effort: Usual, Whole: c.whole})
		require.NoError(t, err, name)
		assert.Equal(t, c.want, got.Unmet.Code, name)
		assert.Equal(t, c.want == None, got.Standing == Meets, name)
	}
}

func TestADeepBackoffIsTriedForStarvationThoughNothingIsRequired(t *testing.T) {
	fake := &fakeSimulator{recovers: new(true), shares: []finding.Sharing{{Packets: 100, Dispersion: around(900, 10)}}}
	deep := fastsim.Network{Nodes: 10, Load: 0.7, Q: 0.5, Cutoff: 8, Buffer: 4}
	got, err := (&Judge{fake: fake}).Try(t.Context(), fastsim.Config{Network: deep}, Look{Effort: Usual})
	require.NoError(t, err)
	assert.Equal(t, "starvation", got.Unmet.String())
}

func TestRealRunsMeetTheClosedFormOfLoss(t *testing.T) {
	// With no retries, three nodes that each send 0.2 packets a slot lose 1 − 0.8² = 36%.
	network := fastsim.Network{Nodes: 3, Load: 0.6, MaxAttempts: 1}
	for requirement, want := range map[string]Standing{"loss_fraction <= 39%": Meets, "loss_fraction <= 33%": Fails} {
		judge := Judge{Requirements: mustRead(t, network, requirement), Budget: search.NewBudget(math.Inf(1))}
		got, err := judge.Try(t.Context(), fastsim.Config{Network: network}, Look{Effort: Usual})
		require.NoError(t, err)
		assert.Equal(t, want, got.Standing, requirement)
		arrivals := network.Load * float64(got.Summary.Config.Slots) * float64(got.Summary.Replications)
		assert.Greater(t, judge.Budget.Spent(), arrivals)
	}
}

func TestNoLongerRunOutlastsTheBudget(t *testing.T) {
	fake := &fakeSimulator{}
	judge := Judge{Requirements: mustRead(t, lossless, "mean_delay <= 11"), MostSlots: 2500, fake: fake}
	_, err := judge.Measure(t.Context(), fastsim.Config{Network: lossless}, finding.Recovery{}, Look{Effort: Usual})
	require.NoError(t, err)
	require.Greater(t, len(fake.runs), 1)
	for _, run := range fake.runs {
		assert.LessOrEqual(t, run.Warmup+run.Slots, int64(2500))
	}
}
