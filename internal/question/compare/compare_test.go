package compare

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/judge/chain"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/results"
	"github.com/alohabench/alohabench/internal/testkit"
)

func noRetries(nodes int) pipeline.Request {
	network := fastsim.Network{Nodes: nodes, Load: 0.02 * float64(nodes), MaxAttempts: 1}
	return pipeline.Request{
		Config:  fastsim.Config{Network: network, Warmup: 100, Slots: 20_000},
		Options: pipeline.Options{Replications: 8, Estimator: finding.Plain},
	}
}

// With no retries, a packet gets through if none of the other nodes has one in the same slot.
func TestADifferenceHasItsClosedForm(t *testing.T) {
	result, err := Run(t.Context(), Request{A: noRetries(5), B: noRetries(10)})
	require.NoError(t, err)
	difference := result.Differences[measure.SuccessProb]
	assert.InDelta(t, math.Pow(0.98, 9)-math.Pow(0.98, 4), float64(difference.Mean), 5*float64(difference.StdErr))
	assert.Negative(t, float64(difference.High))
	assert.Equal(t, 8, result.Replications)
}

// sampleOf runs one setting. It leaves out the test of recovery, which has no part in a difference.
func sampleOf(t *testing.T, request pipeline.Request) pipeline.Sample {
	t.Helper()
	planned, err := planSide(t.Context(), request)
	require.NoError(t, err)
	sample, err := planned.Request.RunSample(t.Context(), planned.Plan)
	require.NoError(t, err)
	return sample
}

func TestPairedIntervalsCoverTheExactDifference(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	const trials = 200
	a := fastsim.Network{Nodes: 3, Load: 0.3, Q: 0.3, Cutoff: 1, Buffer: 2}
	b := a
	b.Q = 0.35
	exact := func(network fastsim.Network) map[string]float64 {
		solution, err := chain.Solve(network, 1e-9)
		require.NoError(t, err)
		return solution.Metrics()
	}
	exactA, exactB := exact(a), exact(b)
	covered := map[measure.Metric]int{}
	estimators := []finding.Estimator{finding.Plain, finding.Controlled}
	for seed := range uint64(trials) {
		run := func(network fastsim.Network) pipeline.Sample {
			return sampleOf(t, pipeline.Request{
				Config:  fastsim.Config{Network: network, Warmup: 500, Slots: 10_000, Seed: seed},
				Options: pipeline.Options{Replications: 8, Estimator: estimators[seed%2]},
			})
		}
		result, err := compareSamples(t.Context(), run(a), run(b), nil, question.Origin{})
		require.NoError(t, err)
		for _, metric := range []measure.Metric{measure.MeanDelay, measure.Throughput, measure.SuccessProb} {
			got := result.Differences[metric]
			want := exactB[string(metric)] - exactA[string(metric)]
			if float64(got.Low) <= want && want <= float64(got.High) {
				covered[metric]++
			}
		}
	}
	require.Len(t, covered, 3)
	for metric, count := range covered {
		assert.True(t, count >= 178 && count < trials,
			"%s: %d of %d, where 190 ± 3 are expected", metric, count, trials)
	}
}

func TestAComparisonNeedsTwoSettingsAndTwoPairs(t *testing.T) {
	_, err := Run(t.Context(), Request{A: noRetries(5), B: noRetries(5)})
	assert.ErrorContains(t, err, "changes nothing")

	once := noRetries(5)
	once.Replications = 1
	_, err = Run(t.Context(), Request{A: once, B: noRetries(10)})
	assert.ErrorContains(t, err, "from 2 to 1e4")
}

func TestChangesAreOfParametersOrOfConstants(t *testing.T) {
	var a model.Point
	changesOf := func(texts ...string) ([]study.Change, error) {
		versus, err := ParseVersus(texts)
		if err != nil {
			return nil, err
		}
		return Changes(versus, a, func(name string) bool { return name != "barring" })
	}
	changes, err := changesOf(
		"retry_limit=3",
		"alarms.q=0.2",
		`protocol={wait = "W", let.W = 2},W=min(3,nodes),b.let.q=1`,
	)
	require.NoError(t, err)
	assert.Equal(t, []study.Change{
		{Name: "retry-limit", Value: "3"},
		{Class: "alarms", Name: "q", Value: "0.2"},
		{Name: "protocol", Value: `{wait = "W", let.W = 2}`},
		{Name: "W", IsConstant: true, Value: "min(3,nodes)"},
		{Class: "b", Name: "q", IsConstant: true, Value: "1"},
	}, changes)

	for text, want := range map[string]string{
		"q=0.1,q=0.2": "q is given twice, first as 0.1",
		"q>0.1":       "not a new value",
		"seed=2":      "not a new value",
		"barring=0.5": "not a new value",
	} {
		_, err := changesOf(text)
		assert.ErrorContains(t, err, want, text)
	}
	_, err = changesOf()
	assert.ErrorContains(t, err, "missing --versus")

	a.Protocol, err = fastsim.ParseProtocol(`{wait = "uniform(0, window)", let.window = 4}`)
	require.NoError(t, err)
	changes, err = changesOf("window=8")
	require.NoError(t, err)
	assert.Equal(t, []study.Change{{Name: "window", IsConstant: true, Value: "8"}}, changes)
}

// The fixture is a study of bursts with two cases, which the command's tests keep in an old format.
func TestAStudyIsComparedByItsStoredReplications(t *testing.T) {
	table, err := results.Read("../../../cmd/aloha/testdata/v2-bursts/results.csv")
	require.NoError(t, err)
	compareAt := func(whereText, versusText string) (Result, error) {
		where, err := results.ParseConditions("where", []string{whereText})
		require.NoError(t, err)
		versus, err := ParseVersus([]string{versusText})
		require.NoError(t, err)
		return FromStudy(t.Context(), StudyRequest{Table: table, Where: where, Versus: versus})
	}

	result, err := compareAt("nodes=20,case=barred", "nodes=40")
	require.NoError(t, err)
	inTable := func(nodes string) float64 {
		conditions, err := results.ParseConditions("where", []string{"case=barred,nodes=" + nodes})
		require.NoError(t, err)
		row, err := onlyRow(table, conditions, "", "")
		require.NoError(t, err)
		return row.Number("drain_time")
	}
	assert.InDelta(t, inTable("40")-inTable("20"), float64(result.Differences[measure.DrainTime].Mean), 1e-9)

	_, err = compareAt("case=barred", "nodes=40")
	assert.ErrorContains(t, err, "A could be any of 2 points; give --where a value for nodes")
	_, err = compareAt("nodes=20,case=barred", "nodes=20")
	assert.ErrorContains(t, err, "changes nothing")
}

func TestOnlyAnotherWholeNumberContradictsAStoredOne(t *testing.T) {
	assert.True(t, contradicts("2", "1"))
	assert.False(t, contradicts("1", "1"))
	assert.False(t, contradicts("1E+05", "1"), "a spreadsheet has respelt it")
	assert.False(t, contradicts("18446744073709500000", "18446744073709551615"), "a spreadsheet has rounded it")
}
