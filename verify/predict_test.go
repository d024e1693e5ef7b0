package verify_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/pipeline/predict"
	"github.com/alohabench/alohabench/verify/estimate"
)

func TestPredictionsUseTheNamesOfMetrics(t *testing.T) {
	var prediction predict.Prediction
	for _, value := range append(prediction.ByPaper(), prediction.ByRefined()...) {
		assert.Contains(t, estimate.Metrics(), estimate.Metric(value.Metric))
	}
}
