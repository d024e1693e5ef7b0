package claim

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

var tenNodes = model.PointOf(fastsim.Config{Network: fastsim.Network{Nodes: 10, Load: 0.2, Q: 0.1, Cutoff: 1}})

func read(t *testing.T, text Text) (Claim, error) {
	t.Helper()
	scope, err := NewScope(tenNodes.Kind(), []string{"meters"}, 0, nil)
	require.NoError(t, err)
	return Read(scope, text, DefaultMargin)
}

func mustRead(t *testing.T, text Text) Claim {
	t.Helper()
	c, err := read(t, text)
	require.NoError(t, err)
	return c
}

func TestAClaimHasTheCriterionThatItsTextGives(t *testing.T) {
	for text, want := range map[Text]struct {
		words   string
		verdict Verdict // Of an error of 0.3% ± 0.4%.
	}{
		{Formula: "throughput = load"}:                 {"within 5%", Holds},
		{Formula: "throughput = load", Margin: "0.5%"}: {"within 0.5%", Undecided},
		{Formula: "throughput = load", Margin: "0"}:    {"exact, to ±0.5%", Holds},
		{Formula: "throughput < load"}:                 {"at most the right", Undecided},
		{Formula: "throughput >= load"}:                {"at least the right", Undecided},
	} {
		c := mustRead(t, text)
		assert.Equal(t, want.words, c.CriterionText())
		assert.Equal(t, want.verdict, c.Criterion().Judge(Around(0.003, 0.004)), text)
	}
	bound := mustRead(t, Text{Formula: "throughput <= load"})
	assert.Equal(t, Holds, bound.Criterion().Judge(Around(1e-7, 0)), "rounding refutes nothing")
}

func TestAMistakeNamesItsKey(t *testing.T) {
	const sound = "throughput = 1"
	for want, text := range map[string]Text{
		"formula: a claim needs one":        {},
		`formula: "throughput" needs two`:   {Formula: "throughput"},
		"names no metric":                   {Formula: "load = 1"},
		`the nearest is "success_prob"`:     {Formula: "p = 1"},
		"that steady traffic does not have": {Formula: "drain_time = 1"},
		`when: "load" is a number`:          {Formula: sound, When: "load"},
		`margin: "5": not a share`:          {Formula: sound, Margin: "5"},
		"margin: only an equality":          {Formula: "throughput <= 1", Margin: "1%"},
		`expect: "no" is not`:               {Formula: sound, Expect: "no"},
	} {
		_, err := read(t, text)
		require.ErrorAs(t, err, new(*KeyError), want)
		assert.ErrorContains(t, err, want)
	}
}

func TestAClaimIsEvaluatedAtAPoint(t *testing.T) {
	c := mustRead(t, Text{Formula: "throughput  =\n2*load", When: "delay_p99 < nodes", Expect: "Holds in-part"})
	assert.Equal(t, "throughput = 2*load", c.Statement())
	assert.Equal(t, "throughput", c.Quantity())
	assert.Equal(t, HoldsInPart, c.Expect)
	assert.True(t, c.Observing(fastsim.Observe{}).Delays)

	values := ValuesAt(tenNodes, func(measure.Metric) float64 { return 0.3 })
	applies, err := c.Applies(values)
	require.NoError(t, err)
	assert.True(t, applies)
	reading, err := c.ReadAt(values)
	require.NoError(t, err)
	assert.InDelta(t, -0.25, reading.Error(), 1e-12)
	assert.InDelta(t, 0.2, c.Excess(reading.Error()), 1e-12)
	assert.InDelta(t, 0.3, Reading{Left: 0.3}.Error(), 0, "against 0, the error is the difference")
}

func TestARequirementIsJudgedAtEveryCorner(t *testing.T) {
	ends := map[measure.Metric][2]float64{
		measure.Throughput:   {0.1, 0.2},
		measure.AttemptRate:  {0.3, 0.4},
		measure.LossFraction: {0, 0},
		measure.BusyFraction: {1e-7, 2e-7},
		measure.MeanDelay:    {5, math.Inf(1)},
		measure.MeanBacklog:  {math.NaN(), math.NaN()},
	}
	for formula, want := range map[string]Verdict{
		"throughput <= 0.2":                 Holds,
		"throughput < 0.2":                  Undecided,
		"throughput > 0.2":                  Fails,
		"attempt_rate - throughput >= 0.05": Holds,
		"attempt_rate - throughput >= 0.15": Undecided,
		"loss_fraction <= 0":                Holds,
		"busy_fraction <= 0":                Fails,
		"mean_delay <= 4":                   Fails,
		"mean_delay <= 100":                 Undecided,
		"mean_backlog <= 1":                 Undecided,
		"ln(throughput - 0.15) <= 1":        Undecided,
	} {
		assert.Equal(t, want, mustRead(t, Text{Formula: formula}).JudgeBetween(tenNodes, ends), formula)
	}
}
