package report

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/simulate"
)

// smallNetwork works, and is quick to simulate.
var smallNetwork = fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.1, Cutoff: 1}

func TestAResultIsWrittenInItsUnit(t *testing.T) {
	for _, test := range []struct {
		metric      measure.Metric
		measured    measure.Interval
		slotSeconds float64
		want        string
	}{
		{metric: measure.MeanDelay, measured: measure.Interval{Mean: 5, Low: 5, High: 5}, want: `^5(\.0*)? slots$`},
		{
			metric:      measure.MeanDelay,
			measured:    measure.Interval{Mean: 6.15, Low: 6.05, High: 6.25, Unreliable: true},
			slotSeconds: 0.002,
			want:        `^12.3 ms \(12.1 to 12.5\), unreliable$`,
		},
		{metric: measure.LossFraction, measured: measure.Interval{Mean: 0.25, Low: math.NaN()}, want: `^25(\.0*)?%$`},
		{
			metric:   measure.AckedFraction,
			measured: measure.Interval{Mean: 1, Low: 1, High: 1, Unreliable: true},
			want:     `^100%, all in this run$`,
		},
		{metric: measure.Fairness, measured: measure.Interval{Mean: 0.25, Low: math.NaN()}, want: `^0.250*$`},
	} {
		assert.Regexp(t, test.want, resultCell(test.metric.Definition(), test.measured, test.slotSeconds))
	}
}

func TestThePageOfARunHasItsAnswerItsPictureAndItsNetwork(t *testing.T) {
	t.Parallel()
	var request simulate.Request
	request.Config = fastsim.Config{Network: smallNetwork, Warmup: 1000, Slots: 20000}
	request.Replications = 8
	result, err := simulate.Run(t.Context(), request)
	require.NoError(t, err)

	attachments := SimulateAttachments(t.Context(), result, Rerun{Workers: 1})
	timeline, err := attachments.Timeline()
	require.NoError(t, err)
	assert.Len(t, timeline.Figure, 3)
	page, err := attachments.Page()
	require.NoError(t, err)
	assert.Equal(t, "Packets delivered within each delay", page.Figure[0].Title)
	assert.Empty(t, page.Figure[0].Heading, "the page has the headline already")
	assert.Contains(t, page.Assumptions[len(page.Assumptions)-1], "8 independent simulations")

	page.Command = hostile
	var html strings.Builder
	require.NoError(t, page.Write(&html))
	assert.Contains(t, html.String(), "<h1>SAFE")
	assert.Contains(t, html.String(), "<td>10</td>")
	assert.Equal(t, 1, strings.Count(html.String(), "<img"))
	assert.NotContains(t, html.String(), "<script>")
}

func TestThePageOfACapacityBeginsItsAssumptionsWithTheRule(t *testing.T) {
	found := capacity.Result{
		Request:      capacity.Request{Network: smallNetwork},
		Requirements: []claim.Claim{{Name: "mean_delay <= 1"}},
	}
	page := capacityPage(capacity.Response{Answer: "NOTHING FITS", Found: found})
	const rule = "A network qualifies if it comes back from any backlog, and if mean_delay <= 1."
	assert.Equal(t, rule, page.Assumptions[0])
	assert.Empty(t, page.Results.Rows)
}
