package report

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/study"
)

// ownClaims tests a formula over the points of a study, with short runs. A formula must name a metric, so
// these tests multiply one by 0, and then know each error exactly.
func ownClaims(t *testing.T, studyText, formula string) claimtest.Result {
	t.Helper()
	parsed, err := study.Parse("claims.toml", []byte(studyText+"load = 0.05\nwarmup = 1000\nslots = 20000\n"))
	require.NoError(t, err)
	result, err := claimtest.Ask(
		t.Context(),
		claimtest.Request{Study: parsed, Formulas: []string{formula}, Margin: 0.05},
	)
	require.NoError(t, err)
	return result
}

func TestErrorsAlongOneParameterAreInPercent(t *testing.T) {
	t.Parallel()
	result := ownClaims(t, "nodes = [2, 4, 40]\nq = 0.05\ncutoff = 1\n", "nodes + 0*throughput == 4")
	panel := errorMap(result.Study, result.Outcomes[0])[0]
	assert.True(t, panel.X.Log)
	require.Len(t, panel.Series[0].Points, 3)
	for i, want := range []float64{-50, 0, 900} {
		assert.InDelta(t, want, panel.Series[0].Points[i].Y, 1e-6)
	}

	var html strings.Builder
	require.NoError(t, OwnClaims{Result: result, Command: hostile}.Write(&html))
	assert.Equal(t, 1, strings.Count(html.String(), "<img"))
	assert.NotContains(t, html.String(), "<script>")
}

func TestAMapIsOverTheTwoParametersThatMoveTheErrorMost(t *testing.T) {
	const studyText = "nodes = [5, 10]\ncutoff = [0, 1]\nq = [0.1, 0.2]\nq0 = 0.2\n"
	result := ownClaims(t, studyText, "nodes*q + 0*throughput == 1")
	panel := errorMap(result.Study, result.Outcomes[0])[0]
	nodes, _ := model.ParamNamed("nodes")
	q, _ := model.ParamNamed("q")
	assert.ElementsMatch(t, []string{nodes.Label, q.Label}, []string{panel.X.Label, panel.Y.Label})
	assert.Contains(t, panel.Footnote, "the worst of its points")
}
