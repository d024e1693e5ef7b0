package main

import (
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/outage"
	"github.com/alohabench/alohabench/internal/testkit"
)

func TestOutagesAgreeWithIndependentSimulator(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	for _, row := range testkit.Rows(t, "outages.csv") {
		flags := strings.Replace(row.Text("network"), "outage=", "for=", 1)
		flags = regexp.MustCompile(`warmup=\d+`).ReplaceAllString(flags, "") // The command chooses its own.
		run := decode[outage.Response](t, "outage"+asFlags(flags)+" --replications 4000")
		assert.Regexp(t, "^RECOVERS: in ", run.Answer)
		for _, metric := range []measure.Metric{outage.RecoveryTime, outage.PacketsLost} {
			got, name := run.Metrics[metric], string(metric)
			allowed := 4 * math.Hypot(float64(got.StdErr), row.Float(name+"_stderr"))
			assert.InDelta(t, row.Float(name), float64(got.Mean), allowed, "%s, %s", flags, metric)
		}
	}
}

// Saturated, these nodes carry 0.16.
const metastable = " --nodes 50 --load 0.2 --q 0.055 --cutoff 1 "

func TestAnUnsafeNetworkIsToldHowLongAnOutageItSurvives(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	long := decode[outage.Response](t, "outage"+metastable+"--for 5000 --replications 20")
	assert.Regexp(t, "^NEVER RECOVERS: it collapsed after 20 of 20 outages of 5000 slots.\n"+
		"It survives an outage of", long.Answer)
	assert.True(t, math.IsNaN(float64(long.Metrics[outage.RecoveryTime].Mean)))
	require.NotNil(t, long.Survives)
	assert.Greater(t, long.Survives.AtLeast, 0.9)

	outagesOf := func(slots int64, flags string) outage.Response {
		return decode[outage.Response](t, "outage"+metastable+flags, "--for", strconv.FormatInt(slots, 10))
	}
	survived := outagesOf(long.Survives.Slots, "--seed 2 --replications 200")
	assert.GreaterOrEqual(t, float64(survived.Metrics[outage.RecoveredFraction].High), long.Survives.AtLeast)
	between := outagesOf(3*long.Survives.Slots/2, "--replications 100")
	assert.Equal(t, outage.MayNotRecover, between.Verdict)
	notCollapsed := 1 - float64(between.CollapsedReplications)/100
	assert.InDelta(t, notCollapsed, float64(between.Metrics[outage.RecoveredFraction].Mean), 1e-12)
}

func TestABudgetThatEndsIsNoCollapse(t *testing.T) {
	t.Parallel()
	// It drains at 0.07 a slot, and so needs over 40,000.
	safe := decode[outage.Response](t, "outage"+point+"--for 1e4 --budget 1e4 --replications 4")
	assert.Regexp(t, "^RECOVERS: in the end, but that takes over 10000 slots", safe.Answer)
	assert.Equal(t, []int{0, 4}, []int{safe.CollapsedReplications, safe.UndecidedReplications})
	assert.True(t, math.IsNaN(float64(safe.Metrics[outage.RecoveryTime].Mean)), "a time that was cut short is no mean")

	// This one is back at once, and is then never quite empty.
	const large = " --nodes 1000 --load 0.3 --q 0.0025 --cutoff 1 "
	unsafe := decode[outage.Response](t, "outage"+large+"--for 1 --level 0 --budget 1e4 --replications 4")
	assert.Equal(t, outage.MayNotRecover, unsafe.Verdict)
	assert.Equal(t, []int{0, 4}, []int{unsafe.CollapsedReplications, unsafe.UndecidedReplications})
}

func TestANetworkThatDoesNotWorkNeverRecovers(t *testing.T) {
	t.Parallel()
	run := decode[outage.Response](t, "outage --nodes 20 --load 0.6 --q 0.1 --cutoff 1 --for 10")
	assert.Regexp(t, "^NEVER RECOVERS: it fails even with no outage.\nUNSAFE", run.Answer)
	assert.Nil(t, run.Level)
}

func TestAnOutageCostsEachClassWhatArrivesInItWithAnyWorkers(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	const line = "outage --retry-limit 0 --class 'name=a nodes=9 load=0.03' " +
		"--class 'name=b nodes=5 load=0.01 traffic=periodic' --for 1e4 --replications 100"
	run := decodeWithAnyWorkers[outage.Response](t, line)
	assert.InDelta(t, 300, float64(run.Classes[0].Metrics[outage.PacketsLost].Mean), 8)
	assert.InDelta(t, 100, float64(run.Classes[1].Metrics[outage.PacketsLost].Mean), 0.01)
	assert.Contains(t, run.Answer, "RECOVERS: at once")
	// A packet meets one of the others with a chance of about 0.035.
	assert.Regexp(t, `About 1[34] packets are lost in that time even with no outage`, run.Answer)
}

func TestAnOutagesTimelineIsOfTheOutagesThatWereReported(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "outage.csv")
	const line = "outage --nodes 9 --load 0.05 --retry-limit 0 --for 777 --replications 10"
	run := decode[outage.Response](t, line, "--timeline", path)
	var slots, lost float64
	for _, row := range rowsOf(t, read(t, path)) {
		if at := number(t, row["slot"]); at >= 0 && at < 777 {
			assert.Zero(t, number(t, row["throughput"]))
			slots += number(t, row["slots"])
			lost += number(t, row["slots"]) * number(t, row["loss_rate"])
		}
	}
	assert.InDelta(t, 777, slots, 0)
	assert.InEpsilon(t, float64(run.Metrics[outage.PacketsLost].Mean), lost, 1e-9)
}

func TestAnOutageWithNoMeaningIsRefused(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{
		"":                             "missing --for",
		"--for 0":                      "out of range",
		"--for 10min":                  "needs --slot-time",
		"--for 1e14":                   "would take hours",
		"--for 9 --level -1":           "from 0 to 1e9",
		"--for 9 --traffic saturated":  "no backlog",
		"--for 9 --timeline t.gif":     "names no format",
		"--for 9 --report no/such/one": "cannot be written",
	} {
		assertRefused(t, "outage"+point+flags, want)
	}
}

func TestAHighLevelDoesNotPassACollapseOffAsARecovery(t *testing.T) {
	t.Parallel()
	run := decode[outage.Response](t, "outage"+metastable+"--for 2000 --level 500 --replications 10")
	assert.Equal(t, outage.NeverRecovers, run.Verdict)
}

func TestOneOutageIsTooFewToTell(t *testing.T) {
	t.Parallel()
	for seed := range 3 {
		run := decode[outage.Response](t, "outage"+metastable+"--for 800 --replications 1 --seed "+strconv.Itoa(seed))
		assert.Equal(t, outage.MayNotRecover, run.Verdict, run.Answer)
	}
}

func TestAnOutageIsNotBlamedForACollapseBeforeIt(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	// It lives for about 10⁶ slots.
	run := decode[outage.Response](t, "outage --nodes 50 --load 0.25 --q 0.11 --cutoff 1 --for 1 --replications 100")
	assert.LessOrEqual(t, run.CollapsedReplications, 1, run.Answer)
}

func TestACollapseIsNotCalledFinalWherePacketsCanBeLost(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	const line = "outage --nodes 60 --load 0.2 --q 0.15 --cutoff 1 --for 2000 --replications 8"
	const caveat = "it may end by chance"
	lossy := decode[outage.Response](t, line+" --buffer 1")
	lossless := decode[outage.Response](t, line)
	assert.Equal(t, [2]int{8, 8}, [2]int{lossy.CollapsedReplications, lossless.CollapsedReplications})
	assert.Contains(t, lossy.Answer, caveat)
	assert.NotContains(t, lossless.Answer, caveat)
}
