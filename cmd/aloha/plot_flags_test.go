package main

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/testkit"
)

func TestAPlotTakesATitleASizeLinesAndATarget(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const line = "plot --x q --y throughput --where cutoff=1"
	out := t.TempDir()
	sweepInto(t, out, "nodes = 20\nload = 0.1\nq = [0.02, 0.04, 0.06]\ncutoff = [1, 2]\n"+
		"warmup = 1e3\nslots = 1e4\nreplications = 4")
	require.Contains(t, plotted(t, line, out), "paper")
	series := plotted(t, line+" --no-formulas --target 40%", out)
	assert.ElementsMatch(t, []string{"simulated", "target: 40%"}, slices.Collect(maps.Keys(series)))
	assert.Equal(t, "0.4", series["target: 40%"][0]["y"])

	picture := func(flags string) string { return decode[drawnResult](t, line+flags, out).Files[0] }
	words := wordsOfSVG(t, picture(" --title 'Our <net>' --target 0.41"))
	assert.Regexp(t, `^Our <net> .* 0\.4 `, words, "the axis reaches the target")
	assert.Contains(t, read(t, picture(" --size 4x3in")), `width="288pt" height="216pt"`)
	unjoined := strings.Count(read(t, picture("")), "<path")
	assert.Equal(t, unjoined+2+1, strings.Count(read(t, picture(" --lines")), "<path"), "two joins, and the legend's")

	const asMap = "plot --x q --y cutoff --color mean_delay"
	assert.Contains(t, plotted(t, asMap+" --target 6", out), "target: 6 slots")
	for flags, reason := range map[string]string{
		line + " --target high":                              "not a value of throughput",
		line + " --target 5ms":                               "not a value of throughput",
		line + " --target 0 --y-scale log":                   "cannot show 0",
		line + " --size 7x4":                                 "needs one unit",
		line + " --size 7x1in":                               "too low",
		asMap + " --lines":                                   "takes no --lines",
		asMap + " --target 5ms":                              "slot-time",
		"plot --x q --y busy_fraction --target 5":            "out of range",
		"plot --x q --y cutoff --color verdict --target 0.1": "not one that a map can outline",
	} {
		assert.Contains(t, refusal(t, flags, out), reason, flags)
	}
}

func TestTheExampleOfTwoStatesShowsBoth(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	out := t.TempDir()
	sweepInto(t, out, read(t, "../../examples/two-states.toml"))
	drawn := decode[drawnResult](t, "plot --x q --y throughput --by start --lines --no-formulas", out)
	working, collapsed := map[string]bool{}, map[string]bool{}
	for _, row := range rowsOf(t, read(t, drawn.Files[2])) {
		throughput := number(t, row["y"])
		if strings.Contains(row["caveat"], "growing") {
			assert.Less(t, throughput, 0.28, row)
			collapsed[row["x"]] = true
		} else {
			assert.InDelta(t, 0.3, throughput, 0.003, "a working network carries its load, and no more: %v", row)
			working[row["x"]] = true
		}
	}
	assert.Equal(t, []bool{true, false}, []bool{working["0.02"], collapsed["0.02"]})
	assert.Equal(t, []bool{true, true}, []bool{working["0.05"], collapsed["0.05"]})
	assert.Equal(t, []bool{false, true}, []bool{working["0.1"], collapsed["0.1"]})
	assert.Regexp(t, ` \d+/16 `, wordsOfSVG(t, drawn.Files[0]), "how many had not collapsed")
}
