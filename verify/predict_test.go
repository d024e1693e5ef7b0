package verify_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/estimate"
)

func TestPredictionsUseTheNamesOfMetrics(t *testing.T) {
	var p predict.Prediction
	for _, v := range append(p.ByPaper(), p.ByRefined()...) {
		assert.Contains(t, estimate.Metrics(), estimate.Metric(v.Metric))
	}
}
