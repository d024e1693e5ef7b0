package main

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/question/analyze"
	"github.com/alohabench/alohabench/internal/question/collapse"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/question/tune"
	"github.com/alohabench/alohabench/internal/render/terminal"
	"github.com/alohabench/alohabench/internal/testkit"
)

func TestCollapseGivesATimeABoundOrNeither(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	const exactRow = "collapse --nodes 100 --load 0.25 --q 0.08 --cutoff 1 --buffer 1 --level 60 --slot-time 5ms"
	const exactSlots = 75548426.0
	timed := decode[collapse.Result](t, exactRow)
	width := float64(timed.MeanSlots.High - timed.MeanSlots.Low)
	assert.Less(t, math.Abs(float64(timed.MeanSlots.Mean)-exactSlots), width)
	assert.Regexp(t, `^TIME TO A BACKLOG OF 60: [345]\.\d+ days`, timed.Answer)
	assert.Equal(t, "splitting", *timed.Method)
	assert.False(t, *timed.Recovers)
	assert.True(t, math.IsNaN(float64(timed.AtLeast)))

	bounded := decode[collapse.Result](t, exactRow+" --budget 1h")
	assert.Nil(t, bounded.MeanSlots)
	assert.Less(t, float64(bounded.AtLeast), exactSlots)
	assert.Contains(t, bounded.Answer, "at least")

	safe := decode[collapse.Result](t, "collapse"+point)
	assert.Regexp(t, "^SAFE", safe.Answer)
	assert.Nil(t, safe.Level)
	assert.Nil(t, safe.MeanSlots)
	assert.Equal(t, "direct", *decode[collapse.Result](t, "collapse"+point+"--level 15").Method)

	const spendsAll = "collapse --nodes 50 --load 0.3 --q 0.2 --cutoff 1 --precision 1e-12 --budget 3e6"
	assert.Greater(t, decode[collapse.Result](t, spendsAll).SlotsSimulated, int64(2.9e6))
}

func TestCollapseLeadsWithItsAnswer(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	for network, want := range map[string]string{
		"--nodes 200 --load 0.3 --q 0.1 --cutoff 1 --buffer 1 --precision 5%": "^LIFETIME: 1[0-9]{4} slots",
		"--nodes 50 --load 0.6 --q 0.05 --cutoff 1":                           "never settles",
		"--nodes 10 --load 3 --q 0.5 --cutoff 1 --buffer 1":                   "^UNSAFE: it jams from empty",
		"--nodes 1 --load 1 --q 0.5 --cutoff 1":                               "^LIFETIME: unlimited",
	} {
		assert.Regexp(t, want, printsOnePage(t, "collapse "+network, 12))
	}
}

var offeredCommand = regexp.MustCompile(`aloha (collapse (?:\\\n|[^\n<"])*)`)

func TestWhatSaysANetworkDoesNotRecoverOffersItsLifetime(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	const network = " --nodes 50 --load 0.3 --q 0.1 --cutoff 1"
	report := filepath.Join(t.TempDir(), "report.html")
	var outputs []string
	for _, command := range []string{
		"analyze",
		"simulate --slots 1e4",
		"simulate --slots 1e4 --format json",
		"verify --claim upper-bound --report " + report,
	} {
		stdout, _, _ := aloha(t, command+network)
		outputs = append(outputs, stdout)
	}
	_, results := sweepInto(t, t.TempDir(), "nodes = 50\nload = 0.3\nq = 0.1\ncutoff = 1\nslots = 1e4\n")
	for _, output := range append(outputs, read(t, report), rowsOf(t, results)[0]["collapse_command"]) {
		assert.Equal(t, "aloha collapse"+network, offeredCommand.FindString(output), output)
	}

	safe, _, _ := aloha(t, "analyze"+point)
	assert.NotContains(t, safe, "aloha collapse")
}

// Collapse refuses an infinite cutoff, so the offer must have the finite one that the retry limit implies.
func TestALongOfferGoesOnOverLinesAndIsAccepted(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	network := fastsim.Network{
		Nodes: 1000, Load: 0.25, Q: 0.99999, Cutoff: fastsim.Infinite, Q0: 0.01, Buffer: 2, MaxAttempts: 501,
	}
	p := terminal.NewPage()
	p.Offer("For how long it lasts:", question.CollapseCommand(param.Typed{}, network, 0, new(false)))
	fitsThePage(t, "the offer", string(p.Bytes()), 3)
	offered := strings.ReplaceAll(offeredCommand.FindStringSubmatch(string(p.Bytes()))[1], "\\\n", "")
	config := decode[collapse.Result](t, offered+" --budget 1e5").Config.Point
	assert.Equal(t, []int{500, 500, 2}, []int{config.Cutoff, config.MaxAttempts - 1, config.Buffer})
}

func TestTuneTradesRecoveryForALifetime(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	tuned := decode[tune.Result](t, "tune --nodes 200 --load 0.25 --cutoff 1 --lifetime 1day --slot-time 1ms")
	assert.InDelta(t, 8.64e7, *tuned.LifetimeWanted, 1)
	assert.False(t, *tuned.Recovers)
	assert.Less(t, tuned.Metrics["mean_delay"].High, tuned.Recovering.MeanDelay/3)

	lifetimeAt := func(q float64) *question.MeanTime {
		line := fmt.Sprintf("collapse --nodes 200 --load 0.25 --cutoff 1 --seed 77 --q %g", q)
		return decode[collapse.Result](t, line).MeanSlots
	}
	const meanAtOnePercent = 8.64e7 / 0.01005 // −ln(1 − 1%)
	assert.Greater(t, float64(lifetimeAt(float64(tuned.Q)).Low), meanAtOnePercent)
	assert.Less(t, float64(lifetimeAt(1.12*float64(tuned.Q)).High), meanAtOnePercent, "a larger q would have done")
	assert.LessOrEqual(t, float64(tuned.CollapseChanceAtMost), 0.01)

	brief := decode[tune.Result](t, "tune --nodes 50 --load 0.3 --cutoff 1 --lifetime 100")
	assert.Greater(t, float64(brief.Q), 0.055, "0.06 lasts 2e6 slots, by the reference table")

	// Of three nodes, any that does not recover collapses soon.
	small := decode[tune.Result](t, "tune --nodes 3 --load 0.3 --cutoff 1 --lifetime 1e12")
	assert.True(t, *small.Recovers)
	assert.Nil(t, small.Lifetime)
}

func TestTheOfferedCommandKeepsTheSlotTime(t *testing.T) {
	t.Parallel()
	for slot, seconds := range map[string]float64{"9us": 9e-6, "20ms": 0.02, "90s": 90} {
		line := "analyze --nodes 50 --load 0.3 --q 0.2 --cutoff 1 --slot-time " + slot
		offered := decode[analyze.Result](t, line).CollapseCommand
		require.NotNil(t, offered)
		lifetime := decode[collapse.Result](t, strings.TrimPrefix(*offered, "aloha"))
		require.NotNil(t, lifetime.SlotSeconds, *offered)
		assert.InEpsilon(t, seconds, *lifetime.SlotSeconds, 1e-12)
	}
}
