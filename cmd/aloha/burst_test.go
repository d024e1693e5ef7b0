package main

import (
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/burst"
	"github.com/alohabench/alohabench/internal/question/simulate"
	"github.com/alohabench/alohabench/internal/testkit"
)

const burstStudy = `burst = true
preset = 'lte'
nodes = [15000, 20000]
barring = { from = 0.3, to = 0.9, count = 13 }
barring-time = ['1s', '4s']
replications = 8
`

func TestABurstLeadsWithItsAnswer(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	for burst, want := range map[string]string{
		"--preset lte --nodes 10000 --delays --replications 4":         "DELIVERED",
		"--preset lte --nodes 30000 --replications 4":                  "LOSSY",
		"--nodes 1 --q 0.5 --cutoff 1 --replications 1":                "DELIVERED",
		"--nodes 5000 --q 0.5 --cutoff 1":                              "JAMMED",
		"--nodes 500 --q 0.001 --cutoff 1 --budget 1s --slot-time 1ms": "NOT DRAINED",
	} {
		assert.Regexp(t, "^"+want+": ", printsOnePage(t, "burst "+burst, 30), burst)
	}
}

func TestWorkersDoNotChangeABurstOrItsTimeline(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	path := filepath.Join(t.TempDir(), "timeline.csv")
	run := func(workers string) string {
		const line = "burst --preset lte --nodes 3000 --precision 1% --format json"
		stdout, stderr, status := aloha(t, line, "--workers", workers, "--timeline", path)
		require.Zero(t, status, stderr)
		return stdout + read(t, path)
	}
	assert.Equal(t, run("1"), run("7"))
}

func TestATimelineAddsUpToItsRun(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "timeline.csv")
	total := func(column string) (sum float64) {
		rows := rowsOf(t, read(t, path))
		assert.LessOrEqual(t, len(rows), 500)
		for _, row := range rows {
			sum += number(t, row["slots"]) * number(t, row[column])
		}
		return sum
	}
	woken := decode[burst.Result](t, "burst --preset lte --nodes 30000 --replications 4 --timeline", path)
	assert.InDelta(t, 30000, total("arrival_rate"), 1e-3)
	assert.InDelta(t, 30000*float64(woken.Metrics[measure.DeliveredFraction].Mean), total("throughput"), 1e-3)

	const settings = "--warmup 0 --slots 1e6 --replications 2 --estimator plain"
	steady := decode[simulate.Result](t, "simulate"+point+settings, "--timeline", path)
	assert.InEpsilon(t, float64(steady.Metrics[measure.Throughput].Mean), total("throughput")/1e6, 1e-3)
}

func TestAStudyOfBurstsHasTheNumbersThatBurstGivesAndPlots(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	_, results := sweepInto(t, out, "burst = true\npreset = 'lte'\nnodes = 20000\nbarring = [0.7, 1]\n"+
		"barring-time = '4s'\nreplications = 4")
	const firstPoint = "burst --preset lte --nodes 20000 --barring 0.7 --barring-time 4s --replications 4"
	for metric, interval := range decode[burst.Result](t, firstPoint).Metrics {
		assert.Equal(t, show.Exact(float64(interval.High)), rowsOf(t, results)[0][string(metric)+"_high"], metric)
	}
	drawn := decode[drawnResult](t, "plot --x barring --y drain_time", out)
	assert.Contains(t, read(t, drawn.Files[0]), "(s)", "times are in seconds")
	compared := printsOnePage(t, "compare "+out+" --where barring=0.7 --versus barring=1", 30)
	assert.Regexp(t, "\nB's share of packets delivered is lower", compared)
}

func TestAStudyCountsTheReplicationsThatItsPilotAdds(t *testing.T) {
	t.Parallel()
	ran, results := sweepInto(t, t.TempDir(), "burst = true\nnodes = 20\nq = 0.1\ncutoff = 1\nprecision = 0.03")
	assert.Greater(t, ran, int64(16))
	assert.Equal(t, strconv.FormatInt(ran, 10), rowsOf(t, results)[0]["replications"])
}

func TestLTENotesABarringValueThatItCannotSignal(t *testing.T) {
	t.Parallel()
	const line = "burst --preset lte --nodes 10 --replications 2 --barring "
	text := oneLine(answerText(t, line+"0.52 --barring-time 5s"))
	assert.Regexp(t, `factor of 0.52;.*0.5 and 0.6\..*time of 5 s`, text)
	assert.NotContains(t, answerText(t, line+"0.85 --barring-time 512s"), "signal")
}
